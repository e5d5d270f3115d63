#include "core/cancellation.hpp"
#include "core/estimators/method_text.hpp"
#include "core/model/model_covariance.hpp"
#include "sim/embedding/requests.hpp"

namespace mcsim {
namespace {

MatrixModel matrix_model_of(const Request& request) {
  const Names names = texts_of(request, "names");
  const auto values = request.array<double>(request.at("regressors"));
  const Index columns = std::ssize(names);
  MatrixModel model{
      .regressors = {values.data(), std::ssize(values) / std::max<Index>(columns, 1), columns},
      .names = names,
      .outcome = request.numbers(request.at("outcome")),
      .coefficients = request.numbers(request.at("coefficients")),
      .residuals = request.numbers(request.at("residuals")),
      .outcome_name = request.at("outcome_name").text(),
      .tolerance = request.at("tolerance").number(0, 1)};
  if (request.has("weights")) model.weights = request.numbers(request.at("weights"));
  for (const Field& field : each_of(request, "terms")) {
    auto& term = model.terms.emplace_back(
        MatrixModel::Term{field.at("name").text(), {}, texts_of(field, "factors")});
    for (const Field& column : each_of(field, "columns"))
      term.columns.push_back(static_cast<Index>(column.number(0, columns - 1, true)));
  }
  for (const Field& field : each_of(request, "cluster"))
    model.clusters.push_back({field.at("name").text(), request.factor(field)});
  return model;
}

}  // namespace

Json answer_vcov(const Request& request) {
  const Monitor monitor(request.callbacks);
  const CancellableWork cancellable(monitor);
  const ChosenMethod chosen = choose_method(request.at("estimator").text());
  const Analysis analysis =
      covariance_of(matrix_model_of(request), chosen, texts_of(request, "focus"));
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  const Variance& variance = analysis.results[0].variance;
  const auto entries = variance.covariance.reshaped();
  std::vector<double> dof(variance.dof.begin(), variance.dof.end());
  dof.resize(analysis.model.focus.size(), HUGE_VAL);
  return {{"names", analysis.model.focus},
          {"covariance", std::vector<double>(entries.begin(), entries.end())},
          {"dof", dof},
          {"estimator", chosen.name}};
}

}  // namespace mcsim
