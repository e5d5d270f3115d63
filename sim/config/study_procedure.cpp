// The "estimators" section of a config.

#include "sim/config/study_procedure.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "core/formula/tokens.hpp"
#include "sim/config/own_estimator.hpp"
#include "sim/config/sections.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

/// Runs `step` on the field's text, and names the field in its errors.
template <class Step>
Procedure procedure_from(const Field& field, const std::string& text, const Step& step) {
  try {
    return step(text);
  } catch (const InputError& error) {
    field.fail(error.what());
  }
}

Procedure parse_built_in(const Field& field) {
  Procedure procedure = procedure_from(field, field.text(), find_estimator);
  procedure.set_draws(kStudyBootstrapDraws);
  return procedure;
}

StudyProcedure parse_own_estimator(const Field& field) {
  const Field name = field.at("name", "\"mine\"");
  require_label(name, name.text());
  if (match_name(name.text(), names_of(known_estimators())) || name.text() == "all") {
    name.fail(fmt::format(
        R"(that name is taken; choose another, as in {{"name": "{0}-t", "as": "{0}", "dof": "n - k - r"}})",
        name.text() == "all" ? "HC1" : name.text()));
  }
  if (field.has("as") == field.has("row_variance")) {
    field.fail(R"(give it either "as", for a built-in estimator's covariance, or "row_variance")");
  }
  StudyProcedure chosen;
  if (field.has("as")) {
    chosen.procedure = parse_built_in(field.at("as"));
    chosen.definition.as = chosen.procedure.name;
  } else {
    const Field rule = field.at("row_variance");
    chosen.definition.row_variance = expression_text(rule);
    chosen.procedure = procedure_from(rule, chosen.definition.row_variance, row_variance_estimator);
  }
  chosen.procedure.name = name.text();
  return chosen;
}

void parse_bootstrap_keys(const Field& field, Procedure& procedure) {
  for (const char* key : {"fallback", "dof"}) {
    if (procedure.bootstrap && field.has(key))
      field.at(key).fail("a bootstrap takes only \"draws\"; remove this key");
  }
  if (!field.has("draws")) return;
  if (!procedure.bootstrap)
    field.at("draws").fail("only WCR and WCR-S have draws; remove this key");
  procedure.set_draws(static_cast<Index>(field.at("draws").number(1, kMostBootstrapDraws, true)));
}

StudyProcedure parse_estimator(const Field& field) {
  if (!field.json().is_object()) return {parse_built_in(field)};
  field.allow_only({"name", "fallback", "as", "row_variance", "dof", "draws"});
  StudyProcedure chosen = field.has("as") || field.has("row_variance") || field.has("dof")
                              ? parse_own_estimator(field)
                              : StudyProcedure{parse_built_in(field.at("name", "\"HCK\""))};
  parse_bootstrap_keys(field, chosen.procedure);
  if (field.has("fallback")) {
    chosen.fallback = parse_built_in(field.at("fallback"));
    if (chosen.fallback->bootstrap)
      field.at("fallback")
          .fail("a bootstrap has no covariance to stand in with; name another, such as CR1");
    if (chosen.fallback->name == chosen.procedure.name ||
        chosen.fallback->name == chosen.definition.as)
      field.fail("it falls back on itself; name another, such as HC0");
  }
  if (field.has("dof")) {
    std::string& dof = chosen.definition.dof = expression_text(field.at("dof"));
    if (const Names words = names_in(dof); words.size() == 1 && lower_case(words[0]) == "inf" &&
                                           canonical_tokens(dof) == canonical_tokens(words[0]))
      dof = "inf";
    chosen.procedure = procedure_from(field.at("dof"), dof, [&](const std::string& text) {
      return with_dof(chosen.procedure, text);
    });
    if (chosen.fallback) chosen.fallback = with_dof(*chosen.fallback, dof);
  }
  return chosen;
}

/// All that determines an estimator's results, and so not the name that a config gave it.
std::string estimator_identity(const StudyProcedure& chosen, const Settings& settings) {
  const auto& [procedure, fallback, definition] = chosen;
  Json identity{chosen.is_built_in() ? procedure.name : definition.as,
                procedure.version,
                canonical_tokens(definition.row_variance),
                canonical_tokens(definition.dof),
                fallback ? fallback->name : "",
                fallback ? fallback->version : 0};
  if (procedure.bootstrap)
    identity.push_back(
        Json::array({procedure.bootstrap->draws, settings.alpha, settings.alternatives}));
  return identity.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::vector<StudyProcedure> parse_estimators(const Field& list, bool clustered) {
  std::vector<StudyProcedure> procedures;
  if (list.json() == "all") {
    for (Procedure& procedure : all_estimators(clustered)) {
      procedure.set_draws(kStudyBootstrapDraws);
      procedures.push_back({procedure});
    }
    return procedures;
  }
  Names names;
  for (const Field& field : list.elements(kMostEstimators)) {
    procedures.push_back(parse_estimator(field));
    if (contains(names, procedures.back().procedure.name))
      field.fail("it is repeated; list it once");
    names.push_back(procedures.back().procedure.name);
  }
  return procedures;
}

Json estimators_to_json(const std::vector<StudyProcedure>& procedures) {
  Json list = Json::array();
  for (const auto& [procedure, fallback, definition] : procedures) {
    Json entry{{"name", procedure.name}};
    if (!definition.as.empty()) entry["as"] = definition.as;
    if (!definition.row_variance.empty()) entry["row_variance"] = definition.row_variance;
    if (!definition.dof.empty()) entry["dof"] = definition.dof;
    if (fallback) entry["fallback"] = fallback->name;
    if (procedure.bootstrap) entry["draws"] = procedure.bootstrap->draws;
    list.push_back(entry.size() == 1 ? Json(procedure.name) : entry);
  }
  return list;
}

std::vector<EstimatorChoice> choices_of(const std::vector<StudyProcedure>& procedures,
                                        const Settings& settings) {
  std::vector<EstimatorChoice> choices;
  choices.reserve(procedures.size());
  for (const StudyProcedure& chosen : procedures) {
    const auto& [procedure, fallback, definition] = chosen;
    choices.push_back(
        {.name = procedure.name,
         .fallback = fallback ? fallback->name : "",
         .has_dof = procedure.reports_dof || (fallback && fallback->reports_dof),
         .joint_is_f = procedure.reports_dof && !definition.dof.empty(),
         .identity = estimator_identity(chosen, settings),
         .clustered = chosen.needs(&Needs::clusters),
         .nulls = procedure.bootstrap ? 1 + static_cast<int>(settings.alternatives.size()) : 0});
  }
  return choices;
}

std::string describe_bootstrap(const Procedure& procedure, const std::string& as) {
  return fmt::format("{} {}takes {} sign vectors in each replication, or all if there are no more.",
                     procedure.name, as.empty() ? "" : "is " + as + ", and ",
                     count_text(procedure.bootstrap.value().draws));
}

}  // namespace mcsim
