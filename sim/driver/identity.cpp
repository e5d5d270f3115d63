#include "sim/driver/identity.hpp"

#include "core/formula/calls.hpp"
#include "core/formula/tokens.hpp"
#include "sim/base/keys.hpp"
#include "sim/config/stored_methods.hpp"
#include "sim/designs/registry.hpp"
#include "sim/designs/variables.hpp"

namespace mcsim {
namespace {

/// The places in the identity of a custom design. More may follow.
enum : int { kTypePlace, kVariablesPlace, kFormulaPlace, kTruthPlace };

/// Whether release 1.0 read some text of a "design" wrongly, so that its draws must not be reused.
bool corrects_first_release(const Json& design) {
  const auto was_wrong = [](const Node& node) {
    return is_order_chain(node) || node.is(Node::Kind::name, "_pi");
  };
  for (const Json& variable : design.at("variables")) {
    for (const char* key : {"value", "columns"}) {
      if (variable.contains(key) &&
          any_node(parse_expression(variable.at(key).get<std::string>()), was_wrong))
        return true;
    }
  }
  return any_node(parse_formula(design.at("formula").get<std::string>()), is_order_chain);
}

Json custom_identity(const Json& design) {
  Json identity{kCustomType, design.at("variables"), design.at("formula"), design.at("truth")};
  if (corrects_first_release(design)) identity.push_back("corrected");
  return identity;
}

void remove_white_space(Json& text) {
  text = canonical_tokens(text.get<std::string>());
}

void remove_white_space(Json& formula, Json& truth) {
  remove_white_space(formula);
  for (Json& value : truth) remove_white_space(value);
}

Json without_white_space(Json identity) {
  if (!identity.is_array() || identity.at(kTypePlace) != kCustomType) return identity;
  for (Json& variable : identity.at(kVariablesPlace)) {
    // The one way in which white space can matter.
    variable["plain"] = plain_probability_text(variable.at("value").get<std::string>()).has_value();
    remove_white_space(variable.at("value"));
    if (variable.contains("columns")) remove_white_space(variable.at("columns"));
  }
  remove_white_space(identity.at(kFormulaPlace), identity.at(kTruthPlace));
  for (Json& part : identity) {
    if (part.is_array() && !part.empty() && part[0] == "drawn for")
      remove_white_space(part.at(1), part.at(2));
  }
  return identity;
}

struct StoredConfig {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  std::vector<ChosenMethod> methods;
  Json custom_design;  ///< Its identity; null for any other design, and for an audit.
};

/// Nothing if this program cannot read it, as when it lacks one of its estimators.
std::optional<StoredConfig> read_stored_config(const std::string& text) {
  try {
    const Json config = Json::parse(text);
    const bool is_custom =
        config.contains("design") && config.at("design").at("type") == kCustomType;
    return StoredConfig{parse_estimators(Field(config.at("estimators"), "")),
                        is_custom ? custom_identity(config.at("design")) : Json()};
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

std::string DrawIdentity::fingerprint(const std::vector<ChosenMethod>& methods,
                                      const Settings& settings) const {
  const std::vector<StoredMethod> choices = stored_methods(methods, settings);
  Json estimators = Json::array();
  for (std::size_t e = 0; e < methods.size(); ++e) {
    const ChosenMethod& chosen = methods[e];
    estimators.push_back({chosen.name, chosen.method.version, choices[e].has(kDofField),
                          choices[e].fallback,
                          chosen.fallback ? chosen.fallback->method.version : 0});
    if (!is_told_by_names(chosen)) estimators.back().push_back(choices[e].identity);
  }
  const std::string plain =
      digest(json_text({kDrawingScheme, key, design, estimators, redraw_controls_every}));
  return stores_wald ? digest(plain + " wald") : plain;
}

std::string DrawIdentity::draws() const {
  return digest(json_text(
      {kDrawingScheme, key, without_white_space(design), redraw_controls_every, stores_wald}));
}

Json design_identity(const Config& config, const CellDesign& cell) {
  if (config.compiled) {
    Json identity{config.compiled->name, config.compiled->version};
    // The streams' key holds only the design's own parameters.
    for (const std::string& name : config.estimator_parameters) {
      if (cell.for_methods.contains(name) && !cell.parameters.contains(name))
        identity.push_back(Json::array({"parameter", name, cell.for_methods.at(name)}));
    }
    return identity;
  }
  const CustomDefinition& custom = cell.custom.value();
  const auto& generate = config.functions.generate;
  Json identity = generate ? Json{kFunctionType, generate->code, cell.for_functions(),
                                  canonical_tokens(custom.regression.formula),
                                  truth_to_json(custom.regression.truth)}
                           : custom_identity(custom_to_json(custom));
  if (const auto& data = custom.data; data && !generate)
    identity.push_back(Json::array({"data", data->file->digest, data->resampled, data->by}));
  if (const auto& other = custom.drawn_for)
    identity.push_back(Json::array({"drawn for", other->formula, truth_to_json(other->truth)}));
  const auto& [clusters, weights, subset, of_methods, assignment] = custom.regression.sampling;
  if (!clusters.empty()) identity.push_back(Json::array({"cluster", clusters}));
  if (!weights.empty()) identity.push_back(Json::array({"weights", weights}));
  if (!subset.empty()) identity.push_back(Json::array({"subset", canonical_tokens(subset)}));
  if (!assignment.of.empty())
    identity.push_back(Json::array({"assignment", assignment_to_json(assignment)}));
  if (custom.data && !custom.data->groups.empty())
    identity.push_back(Json::array({"groups", canonical_tokens(custom.data->groups)}));
  if (const JointTests& joints = custom.regression.joints; !joints.empty())
    identity.push_back(Json::array({"joint", joints_to_json(joints)}));
  return identity;
}

std::string fingerprint_of(const Series& series) {
  std::string text = series.draws;
  for (const StoredMethod& estimator : series.estimators)
    text += estimator.identity + (estimator.has(kDofField) ? "t" : "z");
  return digest(text);
}

void recognise_first_format(Store& store, const std::vector<const DrawIdentity*>& cells) {
  for (const auto& [text, fingerprints] : store.unrecognised()) {
    const std::optional<StoredConfig> config = read_stored_config(text);
    if (!config) continue;
    for (const DrawIdentity* cell : cells) {
      DrawIdentity stored = *cell;
      if (!config->custom_design.is_null()) stored.design = config->custom_design;
      const std::string fingerprint = stored.fingerprint(config->methods);
      if (std::binary_search(fingerprints.begin(), fingerprints.end(), fingerprint))
        store.set_series(fingerprint, {stored.draws(), stored_methods(config->methods)});
    }
  }
}

}  // namespace mcsim
