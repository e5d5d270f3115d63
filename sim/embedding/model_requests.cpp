// Models that the host has fitted.

#include "core/cancellation.hpp"
#include "core/estimators/method_text.hpp"
#include "core/fit/instrument_space.hpp"
#include "core/model/matrix_table.hpp"
#include "core/model/model_covariance.hpp"
#include "sim/embedding/requests.hpp"
#include "sim/report/specification.hpp"

namespace mcsim {
namespace {

std::vector<Index> places_in(const Field& field, const char* key, Index columns) {
  std::vector<Index> places;
  for (const Field& place : each_of(field, key))
    places.push_back(static_cast<Index>(place.number(0, columns - 1, true)));
  return places;
}

MatrixModel::Term term_of(const Field& field, Index columns) {
  return {field.at("name").text(), places_in(field, "columns", columns), texts_of(field, "factors"),
          field.json().value("absorbed", false)};
}

/// Its levels need no labels.
MatrixModel::Effect absorbed_effect_of(const Field& field, const Request& request) {
  MatrixModel::Effect effect{field.at("name").text(), request.factor(field)};
  for (const int code : effect.levels.codes) {
    if (code < 0) throw InputError("the model's effects lack a level in some row; fit it again");
    if (code >= std::ssize(effect.levels.levels)) effect.levels.levels.resize(code + 1);
  }
  for (const Field& slope : each_of(field, "slopes"))
    effect.slopes.push_back(request.column(slope));
  effect.has_intercepts = field.json().value("intercepts", true);
  return effect;
}

/// In the model's order. A fit's focus has all the endogenous columns, and has them first.
std::vector<Index> places_asked_for(const Names& fitted, const MatrixModel& model,
                                    const Names& focus) {
  if (model.endogenous.empty()) return other_places({}, std::ssize(fitted));
  std::vector<Index> places;
  for (const Index j : focus.empty() ? model.estimated_columns() : model.columns_named(focus)) {
    const auto found = std::ranges::find(fitted, model.names[j]);
    if (found != fitted.end()) places.push_back(found - fitted.begin());
  }
  return places;
}

}  // namespace

MatrixModel matrix_model_of(const Request& request) {
  const Field field = request.at("model");
  MatrixModel model{.regressors = request.array<double>(field.at("regressors")),
                    .names = texts_of(field, "names"),
                    .outcome = request.array<double>(field.at("outcome")),
                    .coefficients = request.numbers(field.at("coefficients")),
                    .residuals = request.array<double>(field.at("residuals")),
                    .outcome_name = field.at("outcome_name").text(),
                    .program = field.at("program").text(),
                    .has_own_clusters = field.json().value("own_clusters", false),
                    .tolerance = field.at("tolerance").number(0, 1)};
  if (field.has("weights")) model.weights = request.numbers(field.at("weights"));
  if (field.has("weights_name")) model.weights_name = field.at("weights_name").text();
  if (field.has("offset")) model.offset = request.numbers(field.at("offset"));
  if (field.has("effect_sums")) model.effect_sums = request.array<double>(field.at("effect_sums"));
  for (const Field& term : each_of(field, "terms"))
    model.terms.push_back(term_of(term, std::ssize(model.names)));
  for (const Field& term : each_of(field, "instruments"))
    model.instruments.push_back(term_of(term, std::ssize(model.names)));
  model.endogenous = places_in(field, "endogenous", std::ssize(model.names));
  for (const Field& effect : each_of(field, "effects"))
    model.effects.push_back(absorbed_effect_of(effect, request));
  model.variables.set_rows(model.rows());
  for (const Field& column : each_of(field, "variables"))
    model.variables.add(request.column(column));
  model.validate();
  return model;
}

Json answer_variables(const Request& request) {
  const FitOptions options = options_without_data(request);
  SamplingColumns sampling = options.model.sampling;
  sampling.other_clusters = own_clusters_of(options.methods);
  return {{"names", variables_for(texts_of(request, "terms"), sampling)}};
}

Json answer_vcov(const Request& request) {
  const Monitor monitor(request.callbacks);
  const CancellableWork cancellable(monitor);
  const ChosenMethod chosen = choose_method(request.at("estimator").text());
  const MatrixModel model = matrix_model_of(request);
  const Names focus = texts_of(request, "focus");
  const Analysis analysis = covariance_of(model, chosen, focus, texts_of(request, "cluster"));
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  const Variance& variance = analysis.results[0].variance;
  const std::vector<Index> places = places_asked_for(analysis.model.focus, model, focus);
  const Eigen::VectorXd entries = variance.covariance(places, places).reshaped();
  Names names;
  std::vector<double> dof;
  for (const Index j : places) {
    names.push_back(analysis.model.focus[j]);
    dof.push_back(j < variance.dof.size() ? variance.dof[j] : HUGE_VAL);
  }
  const bool are_own = analysis.model.data.has_own_clusters && !analysis.model.clusters.empty();
  return {{"names", names},
          {"covariance", std::vector<double>(entries.begin(), entries.end())},
          {"dof", dof},
          {"estimator", chosen.name},
          {"errors",
           errors_label(chosen, analysis.model) + (are_own ? " (the model's own clusters)" : "")}};
}

}  // namespace mcsim
