#include "sim/cli/overrides.hpp"

#include <fmt/format.h>

#include <charconv>

#include "core/text/literals.hpp"
#include "sim/designs/registry.hpp"

namespace mcsim {
namespace {

/// Whether a case's key, or an axis, of this name gives a variable or the regression.
bool is_custom_part(const std::string& key, const Json& design) {
  if (design.at("type") != kCustomType) return false;
  return key == "formula" || key == "truth" || defines_variable(design, key);
}

/// The objects of all cases on the grid.
std::vector<Json*> cases_in(Json& json) {
  std::vector<Json*> cases;
  if (!json.contains("grid")) return cases;
  for (Json& axis : json["grid"]) {
    for (Json& one : axis) {
      if (axis.is_object() && one.is_object()) cases.push_back(&one);
    }
  }
  return cases;
}

/// Axes of cases are among them.
Names parameter_names(Json& json) {
  const Json& design = json.at("design");
  const DesignType* type = find_design(design.at("type").get<std::string>());
  Names names = type != nullptr ? names_of(type->parameters) : Names{"n"};
  std::vector<Json*> holders = cases_in(json);
  holders.push_back(&json["design"]);
  for (const Json* holder : holders) {
    for (const auto& [key, value] : holder->items()) {
      if (key != "type" && !is_custom_part(key, design) && (value.is_number() || value.is_string()))
        add_once(names, key);
    }
  }
  if (json.contains("grid")) {
    for (const auto& item : json.at("grid").items()) add_once(names, item.key());
  }
  return names;
}

bool picks_cases(const std::string& key, const Json& json) {
  return json.contains("grid") && json.at("grid").contains(key) &&
         (json.at("grid").at(key).is_object() || is_custom_part(key, json.at("design")));
}

bool is_sampling_key(const std::string& key, const Json& json) {
  return json.at("design").at("type") == kCustomType &&
         (key == "cluster" || key == "weights" || key == "subset");
}

void set_parameter(const std::string& key, const Json& values, Json& json) {
  for (Json* one : cases_in(json)) one->erase(key);
  // An axis of numbers may share its name with the key that names the clusters or the weights.
  const bool shares_name = is_sampling_key(key, json) && values[0].is_number() &&
                           json["design"].contains(key) && !json["design"][key].is_number() &&
                           json.contains("grid") && json["grid"].contains(key);
  if (values.size() > 1 || shares_name) {
    if (!shares_name) json["design"].erase(key);
    json["grid"][key] = values;
    return;
  }
  json["design"][key] = values[0];
  if (!json.contains("grid")) return;
  json["grid"].erase(key);
  if (json["grid"].empty()) json.erase("grid");
}

/// An estimator that the config lists keeps its definition and its fallback.
Json as_listed(Json names, const Json& json) {
  if (names.size() == 1 && names[0] == "all") return "all";
  if (!json.contains("estimators")) return names;
  for (Json& name : names) {
    if (auto entry = standalone_entry(json.at("estimators"), name.get<std::string>()))
      name = std::move(*entry);
  }
  return names;
}

/// `picks` gets the labels that are asked of each axis of cases.
void apply_assignment(const std::string& assignment, Json& json,
                      std::map<std::string, std::string>& picks) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) {
    throw InputError(fmt::format("--set {}: write KEY=VALUE, as in --set q=351", assignment));
  }
  const std::string key = assignment.substr(0, equals);
  const std::string text = assignment.substr(equals + 1);
  if (picks_cases(key, json)) {
    picks[key] = text;
    return;
  }
  Json values = Json::array();
  for (const std::string& piece : split_list(text)) values.push_back(value_from_text(piece));

  Names keys = parameter_names(json);
  if (contains(keys, key) || (is_sampling_key(key, json) && values[0].is_string()))
    return set_parameter(key, values, json);
  keys.insert(keys.end(), top_level_keys().begin(), top_level_keys().end());
  for (const char* section : {"design", "grid", "$schema"}) std::erase(keys, section);
  if (!contains(keys, key)) {
    throw InputError(
        fmt::format("--set {}: unknown key '{}'; {}", assignment, key, suggest(key, keys)));
  }
  if (key == "name" || key == "title") {
    json[key] = text;
  } else if (key == "estimators") {
    json[key] = as_listed(split_list(text), json);
  } else {
    json[key] = key == "alternatives" || values.size() > 1 ? values : values[0];
  }
}

}  // namespace

Json value_from_text(const std::string& text) {
  const char* end = text.data() + text.size();
  std::uint64_t whole = 0;
  if (const auto read = std::from_chars(text.data(), end, whole);
      read.ptr == end && read.ec == std::errc()) {
    return whole;
  }
  const std::optional<double> value = parse_plain_number(text);
  return value ? Json(*value) : Json(text);
}

Config Overrides::load(const std::string& path_or_name) const {
  std::map<std::string, std::string> picks;
  Config config = load_config(path_or_name, [&](Json& json) {
    // Assignments need these sections to have the right types.
    const Field root(json, "");
    require_top_level_keys(root, {});
    static_cast<void>(root.at("design", R"({"type": "dummies"})").at("type", "\"dummies\"").text());
    if (root.has("grid")) static_cast<void>(root.at("grid").members());

    for (const std::string& assignment : assignments) apply_assignment(assignment, json, picks);
    if (replications) json["replications"] = value_from_text(*replications);
    if (seed) json["seed"] = value_from_text(*seed);
  });
  // Afterwards, so that the cases that stay see the same data as in the whole study.
  for (const GridAxis& axis : std::vector(config.settings.grid)) {
    const auto pick = picks.find(axis.name);
    if (pick == picks.end()) continue;
    try {
      config.keep_cases(axis.name, contains(axis.labels, pick->second) ? Names{pick->second}
                                                                       : split_list(pick->second));
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{}: --set {}={}: {}", config.source, axis.name, pick->second, error.what()));
    }
  }
  return config;
}

}  // namespace mcsim
