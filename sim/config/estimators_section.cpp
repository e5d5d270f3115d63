#include "sim/config/estimators_section.hpp"

#include <fmt/format.h>

#include "core/estimators/method_text.hpp"
#include "core/estimators/registry.hpp"
#include "core/formula/tokens.hpp"
#include "sim/config/own_estimator.hpp"
#include "sim/config/sections.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kDeepestReference = 8;

bool is_own_entry(const Json& entry) {
  return entry.contains("as") || entry.contains("row_variance") || entry.contains("dof");
}

const Json* own_entry_named(const Json& list, const Json& name) {
  const auto found = std::find_if(list.begin(), list.end(), [&](const Json& entry) {
    return is_own_entry(entry) && entry.contains("name") && entry.at("name") == name;
  });
  return found == list.end() ? nullptr : &*found;
}

/// Runs `step`, and names the field in its errors.
template <class Step>
auto at_field(const Field& field, const Step& step) {
  try {
    return step();
  } catch (const InputError& error) {
    field.fail(error.what());
  }
}

class EstimatorParser {
 public:
  EstimatorParser(const Field& list, const Names& parameters)
      : entries_(list.elements(kMostEstimators)), list_(list.json()), parameters_(parameters) {}

  std::vector<ChosenMethod> parse_all() {
    std::vector<ChosenMethod> methods;
    for (const Field& field : entries_) {
      ChosenMethod chosen = field.json().is_object() ? parse_object(field) : parse_text(field);
      at_field(field, [&] { chosen.validate(); });
      if (contains(names_of(methods), chosen.name)) field.fail("it is repeated; list it once");
      chosen.set_default_draws(kStudyBootstrapDraws);
      methods.push_back(std::move(chosen));
    }
    return methods;
  }

 private:
  /// Null unless it is another entry than the one that is being read.
  [[nodiscard]] const Field* own_entry(const std::string& name) const {
    const Json* entry = own_entry_named(list_, name);
    if (entry == nullptr || (!open_.empty() && open_.back() == entry && is_known_method(name)))
      return nullptr;
    return &*std::ranges::find(entries_, entry, [](const Field& field) { return &field.json(); });
  }

  /// The config's own names come first.
  ChosenMethod parse_text(const Field& field) {
    const std::string text = field.text();
    if (const Field* own = own_entry(text)) return parse_object(*own);
    return at_field(field, [&] {
      return choose_method(text, [&](const std::string& name) {
        const Field* own = own_entry(name);
        return own != nullptr ? parse_object(*own) : ChosenMethod(find_method(name));
      });
    });
  }

  ChosenMethod parse_reference(const Field& field) {
    return field.json().is_object() ? parse_object(field) : parse_text(field);
  }

  ChosenMethod parse_own(const Field& field) {
    const Field name = field.at("name", "\"mine\"");
    require_label(name, name.text());
    if (is_reserved_method_name(name.text())) {
      name.fail(fmt::format(
          R"(that name is taken; choose another, as in {{"name": "{0}-t", "as": "{0}", "dof": "n - k - r"}})",
          name.text() == "all" ? "HC1" : name.text()));
    }
    if (field.has("as") == field.has("row_variance"))
      field.fail(R"(give it either "as", for another estimator's results, or "row_variance")");
    if (field.has("as")) {
      ChosenMethod chosen = parse_reference(field.at("as"));
      chosen.name = name.text();
      return chosen;
    }
    const Field rule = field.at("row_variance");
    const std::string source = expression_text(rule);
    return at_field(rule, [&] { return row_variance_estimator(name.text(), source, parameters_); });
  }

  void parse_setting(const Field& field, ChosenMethod& chosen) {
    const std::string& key = field.name();
    if (key == "fallback") {
      ChosenMethod other = parse_reference(field);
      at_field(field, [&] { chosen.set_fallback(std::move(other)); });
    } else if (key == "cluster") {
      SamplingChange change;
      change.parse(key, field);
      at_field(field, [&] { chosen.set_clusters(change.clusters.value_or(Names())); });
    } else if (key == "dof") {
      std::string dof = expression_text(field);
      if (const Names words = names_in(dof); words.size() == 1 && lower_case(words[0]) == "inf" &&
                                             canonical_tokens(dof) == canonical_tokens(words[0]))
        dof = "inf";
      at_field(field, [&] { set_dof(chosen, dof, parameters_); });
    } else {
      const std::string value = expression_text(field);
      at_field(field, [&] { chosen.set_argument(key, value); });
    }
  }

  ChosenMethod parse_object(const Field& field) {
    if (contains(open_, &field.json()))
      field.fail("it is defined by itself, or falls back on itself; name a built-in one there");
    if (open_.size() > kDeepestReference) {
      field.fail(fmt::format("more than {} estimators stand behind each other; use fewer",
                             kDeepestReference));
    }
    open_.push_back(&field.json());
    Names keys{"name", "fallback", "as", "row_variance", "dof", "cluster", "negative"};
    for (const Method& method : known_methods()) {
      for (const Argument& argument : method.arguments) add_once(keys, argument.name);
    }
    field.allow_only(keys);
    ChosenMethod chosen =
        is_own_entry(field.json()) ? parse_own(field) : parse_text(field.at("name", "\"HCK\""));
    for (const Field& member : field.members()) {
      if (!contains(Names{"name", "as", "row_variance"}, member.name()))
        parse_setting(member, chosen);
    }
    open_.pop_back();
    return chosen;
  }

  std::vector<Field> entries_;
  const Json& list_;
  const Names& parameters_;
  std::vector<const Json*> open_;  // being read, each referred to by the one before
};

Json entry_of(const ChosenMethod& chosen) {
  const auto& [row_variance, dof, parameters] = chosen.definition;
  Json entry{{"name", chosen.name}};
  if (!row_variance.empty()) {
    entry["row_variance"] = row_variance;
  } else if (!chosen.is_built_in()) {
    entry["as"] = chosen.method.name;
  }
  if (!dof.empty()) entry["dof"] = dof;
  if (chosen.fallback) entry["fallback"] = entry_of(*chosen.fallback);
  for (const auto& [name, value, choices, least, most, whole] : chosen.method.arguments) {
    if (name != "draws" && !contains(chosen.given, name)) continue;
    entry[name] = choices.empty() ? json_number(Json::parse(value).get<double>()) : Json(value);
  }
  if (!chosen.clusters.empty()) entry["cluster"] = chosen.clusters;
  if (chosen.on_negative != OnNegative::reject) entry["negative"] = chosen.negative_name();
  return entry.size() == 1 ? Json(chosen.name) : entry;
}

Json with_references_written(Json entry, const Json& list, std::size_t depth) {
  for (const char* key : {"as", "fallback"}) {
    if (!entry.contains(key) || depth > kDeepestReference) continue;
    const Json* other = entry[key].is_object() ? &entry[key] : own_entry_named(list, entry[key]);
    if (other != nullptr && *other != entry)
      entry[key] = with_references_written(*other, list, depth + 1);
  }
  return entry;
}

}  // namespace

std::vector<ChosenMethod> parse_estimators(const Field& list, bool clustered,
                                           const Names& parameters, bool instrumented) {
  if (list.json() != "all") return EstimatorParser(list, parameters).parse_all();
  std::vector<ChosenMethod> methods = all_methods(clustered, instrumented);
  for (ChosenMethod& chosen : methods) chosen.set_default_draws(kStudyBootstrapDraws);
  return methods;
}

Json estimators_to_json(const std::vector<ChosenMethod>& methods) {
  Json list = Json::array();
  for (const ChosenMethod& chosen : methods) list.push_back(entry_of(chosen));
  return list;
}

Names parameters_in_estimators(const Json& list) {
  Names names;
  if (!list.is_structured()) return names;
  for (const auto& [key, value] : list.items()) {
    const bool is_expression = (key == "row_variance" || key == "dof") && value.is_string();
    for (const std::string& name : is_expression
                                       ? parameters_in_rule(value.get<std::string>(), key == "dof")
                                       : parameters_in_estimators(value))
      add_once(names, name);
  }
  return names;
}

std::optional<Json> standalone_entry(const Json& list, const std::string& name) {
  for (const Json& entry : list) {
    if (entry.contains("name") && entry.at("name") == name)
      return with_references_written(entry, list, 0);
  }
  return std::nullopt;
}

}  // namespace mcsim
