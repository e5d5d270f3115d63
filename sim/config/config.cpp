#include "sim/config/config.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "sim/config/bundled.hpp"
#include "sim/data/encoding.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kLargestConfig = 1U << 20U;

std::string parse_name(const Field& field) {
  std::string name = field.text();
  const auto is_unfit = [](unsigned char c) { return c < ' ' || c == '/' || c == '\\'; };
  if (name.empty() || name.size() > 200 || name == "." || name == ".." ||
      std::any_of(name.begin(), name.end(), is_unfit)) {
    field.fail(
        "it becomes a folder inside results/, so it must be a plain name of up to 200 bytes with "
        "no slash; use --out to write elsewhere");
  }
  return name;
}

const Estimator& parse_estimator_name(const Field& field) {
  const std::string name = field.text();
  try {
    return find_estimator(name);
  } catch (const InputError& error) {
    field.fail(error.what());
  }
}

EstimatorChoice parse_estimator(const Field& field) {
  if (field.json().is_object()) field.allow_only({"name", "fallback"});
  const Estimator& estimator =
      parse_estimator_name(field.json().is_object() ? field.at("name", "\"HCK\"") : field);
  EstimatorChoice choice{.name = estimator.name, .has_dof = estimator.reports_dof};
  if (field.has("fallback")) {
    const Estimator& fallback = parse_estimator_name(field.at("fallback"));
    if (&fallback == &estimator) field.fail("it falls back on itself; name another, such as HC0");
    choice.fallback = fallback.name;
    choice.has_dof = choice.has_dof || fallback.reports_dof;
  }
  return choice;
}

std::vector<double> parse_alternatives(const Field& list) {
  std::vector<double> alternatives;
  for (const Field& field : list.elements(200)) {
    const double delta = field.number(-1e100, 1e100);
    if (contains(alternatives, delta)) field.fail("it is repeated; list it once");
    alternatives.push_back(delta);
  }
  return alternatives;
}

Json custom_to_json(const CustomDefinition& custom) {
  Json json{{"variables", Json::array()}, {"formula", custom.formula}, {"truth", Json::object()}};
  for (const VariableDefinition& variable : custom.variables) {
    Json entry{{"name", variable.name}, {"value", variable.value}};
    if (!variable.per.empty()) entry["per"] = variable.per;
    if (!variable.columns.empty()) entry["columns"] = variable.columns;
    json["variables"].push_back(entry);
  }
  for (const auto& [name, value] : custom.truth) json["truth"][name] = value;
  return json;
}

}  // namespace

const Names& top_level_keys() {
  static const Names keys{"$schema",
                          "name",
                          "title",
                          "design",
                          "grid",
                          "estimators",
                          "replications",
                          "alpha",
                          "seed",
                          "target_mcse",
                          "redraw_controls_every",
                          "alternatives"};
  return keys;
}

std::vector<EstimatorChoice> parse_estimators(const Field& list) {
  std::vector<EstimatorChoice> choices;
  if (list.json() == "all") {
    for (const Estimator& estimator : all_estimators()) {
      choices.push_back({.name = estimator.name, .has_dof = estimator.reports_dof});
    }
    return choices;
  }
  for (const Field& field : list.elements(100)) {
    const EstimatorChoice choice = parse_estimator(field);
    if (contains(names_of(choices), choice.name)) field.fail("it is repeated; list it once");
    choices.push_back(choice);
  }
  return choices;
}

Count parse_replications(const Field& field) {
  return static_cast<Count>(field.number(1, kMostReplications, true));
}

std::uint64_t parse_seed(const Field& field) {
  if (field.json().is_number_unsigned()) return field.json().get<std::uint64_t>();
  return static_cast<std::uint64_t>(field.number(0, 1e15, true));
}

double parse_alpha(const Field& field) {
  return field.number(kLeastAlpha, kMostAlpha);
}

Config parse_config(const Json& json, const std::string& default_name) {
  const Field root(json, "");
  root.allow_only(top_level_keys());
  Config config;
  Settings& settings = config.settings;
  const Json defaults{{"name", default_name},
                      {"estimators", {"HC0", "HC1", "HC2", "HC3", "HCK", "HCA"}}};
  const auto or_default = [&](const std::string& key) {
    return root.has(key) ? root.at(key) : Field(defaults.at(key), key);
  };
  settings.name = parse_name(or_default("name"));
  settings.title = root.has("title") ? root.at("title").text() : settings.name;
  if (display_width(settings.title) > 500) root.at("title").fail("shorten it to 500 characters");
  parse_design_and_grid(root, config);
  settings.estimators = parse_estimators(or_default("estimators"));
  if (root.has("replications")) settings.replications = parse_replications(root.at("replications"));
  if (root.has("alpha")) settings.alpha = parse_alpha(root.at("alpha"));
  if (root.has("seed")) settings.seed = parse_seed(root.at("seed"));
  if (root.has("target_mcse")) settings.target_mcse = root.at("target_mcse").number(1e-6, 0.5);
  if (root.has("redraw_controls_every")) {
    settings.redraw_controls_every =
        static_cast<Count>(root.at("redraw_controls_every").number(1, 10'000, true));
  }
  if (root.has("alternatives")) settings.alternatives = parse_alternatives(root.at("alternatives"));
  return config;
}

Config load_config(const std::string& path_or_name, const Overrides& overrides) {
  const Path path = locate_config(path_or_name);
  std::string bytes = read_file(path, kLargestConfig);
  try {
    const bool guessed = !is_utf8(bytes) && !contains(bytes, '\0');
    Json json = parse_json(to_utf8(std::move(bytes)));
    apply_overrides(overrides, json);
    Config config = parse_config(json, path.stem().string());
    config.source = path_or_name;
    if (guessed)
      config.warnings.emplace_back(
          "it is not UTF-8, and was read as Windows-1252; if its title looks wrong, save it as "
          "UTF-8");
    return config;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path_or_name, error.what()));
  }
}

Json to_json(const Config& config) {
  const Settings& settings = config.settings;
  Json json{
      {"name", settings.name}, {"title", settings.title}, {"design", {{"type", config.type}}}};
  for (const auto& [name, value] : config.fixed) json["design"][name] = json_number(value);
  if (config.custom) json["design"].update(custom_to_json(*config.custom));
  for (const GridAxis& axis : settings.grid) {
    for (const double value : axis.values) json["grid"][axis.name].push_back(json_number(value));
  }
  for (const EstimatorChoice& choice : settings.estimators) {
    json["estimators"].push_back(choice.fallback.empty()
                                     ? Json(choice.name)
                                     : Json{{"name", choice.name}, {"fallback", choice.fallback}});
  }
  json["replications"] = settings.replications;
  json["alpha"] = settings.alpha;
  json["seed"] = settings.seed;
  json["redraw_controls_every"] = settings.redraw_controls_every;
  if (settings.target_mcse > 0) json["target_mcse"] = settings.target_mcse;
  if (!settings.alternatives.empty()) json["alternatives"] = settings.alternatives;
  return json;
}

}  // namespace mcsim
