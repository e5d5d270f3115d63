#include "sim/config/config.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "sim/base/encoding.hpp"
#include "sim/config/bundled.hpp"
#include "sim/config/sections.hpp"
#include "sim/designs/registry.hpp"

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
        "no slash; " +
        Message(Remedy{"use {} to write elsewhere", "out"}));
  }
  return name;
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

Config parse_config(const Json& json, const std::string& default_name, const Path& folder,
                    const OwnFunctions& functions) {
  const Field root(json, "");
  Config config;
  config.functions = functions;
  require_top_level_keys(root, functions);
  Settings& settings = config.settings;
  Json defaults{{"name", default_name}, {"estimators", {"HC0", "HC1", "HC2", "HC3", "HCK", "HCA"}}};
  const auto or_default = [&](const std::string& key) {
    return root.has(key) ? root.at(key) : Field(defaults.at(key), key);
  };
  settings.name = parse_name(or_default("name"));
  settings.title = root.has("title") ? root.at("title").text() : settings.name;
  if (display_width(settings.title) > 500) root.at("title").fail("shorten it to 500 characters");
  config.estimator_parameters = parameters_in_estimators(or_default("estimators").json());
  parse_design_and_grid(root, config);
  const bool clustered = config.has_clusters();
  const bool instrumented = config.has_instruments();
  if (clustered || instrumented)
    defaults["estimators"] = names_of(default_methods(clustered, instrumented));
  config.has_default_methods = !root.has("estimators");
  if (const Field list = or_default("estimators");
      functions.methods.empty() || !list.json().empty()) {
    config.methods = parse_estimators(list, clustered, config.parameter_names(), instrumented);
    settle_randomization(list, config.has_default_methods, config);
  }
  make_room_for(functions, config.has_default_methods, config.methods);
  if (config.custom) {
    complete_custom(root.at("design"), folder, config);
  } else if (!own_clusters_of(config.methods).empty()) {
    root.at("estimators")
        .fail("a 'cluster' names a variable, and only a custom design has those; remove it");
  }
  if (root.has("replications")) settings.replications = parse_replications(root.at("replications"));
  if (root.has("alpha")) settings.alpha = parse_alpha(root.at("alpha"));
  if (root.has("seed")) settings.seed = parse_seed(root.at("seed"));
  if (root.has("target_mcse"))
    settings.target_mcse = root.at("target_mcse").number(1e-6, kMostTargetMcse);
  if (root.has("redraw_controls_every")) {
    settings.redraw_controls_every =
        static_cast<Count>(root.at("redraw_controls_every").number(1, kMostSharingDraws, true));
  }
  if (root.has("alternatives")) settings.alternatives = parse_alternatives(root.at("alternatives"));
  return config;
}

Config read_config_text(ConfigText text, const std::string& source, const ConfigEdit& edit,
                        const OwnFunctions& functions) {
  try {
    Reading reading;
    Json json = parse_json(to_utf8(std::move(text.bytes), reading));
    if (edit) edit(json);
    Config config = parse_config(json, text.name, text.folder, functions);
    config.source = source;
    if (!reading.guessed_encoding.empty()) {
      config.warnings.push_back(fmt::format(
          "it is not UTF-8, and was read as {}; if its title looks wrong, save it as UTF-8",
          reading.guessed_encoding));
    }
    return config;
  } catch (const InputError& error) {
    rethrow_within(source + ": ", error);
  }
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

Config load_config(const std::string& path_or_name, const ConfigEdit& edit,
                   const OwnFunctions& functions) {
  return read_config_text(read_config(path_or_name, kLargestConfig), path_or_name, edit, functions);
}

Config config_from_text(std::string json_text, const std::string& name,
                        const OwnFunctions& functions) {
  if (json_text.size() > kLargestConfig) {
    throw InputError(fmt::format("{}: larger than the limit of {} MiB; shorten it", name,
                                 kLargestConfig >> 20U));
  }
  return read_config_text({name, std::move(json_text)}, name, {}, functions);
}

Json to_json(const Config& config) {
  const Settings& settings = config.settings;
  const std::string_view type = config.compiled         ? std::string_view(config.compiled->name)
                                : config.is_generated() ? kFunctionType
                                                        : kCustomType;
  Json json{{"name", settings.name}, {"title", settings.title}, {"design", {{"type", type}}}};
  for (const auto& [name, value] : config.fixed) json["design"][name] = json_number(value);
  for (const auto& [name, text] : config.derived) json["design"][name] = text;
  for (const auto& [name, text] : config.values) json["design"][name] = Json::parse(text);
  if (config.custom) json["design"].update(custom_to_json(*config.custom));
  if (!settings.grid.empty()) json["grid"] = grid_to_json(config);
  json["estimators"] = estimators_to_json(config.methods);
  if (!config.functions.methods.empty()) json["methods"] = names_of(config.functions.methods);
  json["replications"] = settings.replications;
  json["alpha"] = settings.alpha;
  json["seed"] = settings.seed;
  json["redraw_controls_every"] = settings.redraw_controls_every;
  if (settings.target_mcse > 0) json["target_mcse"] = settings.target_mcse;
  if (!settings.alternatives.empty()) json["alternatives"] = settings.alternatives;
  return json;
}

}  // namespace mcsim
