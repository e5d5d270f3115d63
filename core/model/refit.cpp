#include "core/model/refit.hpp"

#include <fmt/format.h>

#include "core/model/matrix_table.hpp"

namespace mcsim {
namespace {

/// The model's coefficient of this name that is nearest to `ours`. A term that was computed anew
/// may have other names, and then any will do.
double coefficient_like(const std::string& name, double ours, const MatrixModel& model) {
  const bool is_named = contains(model.names, name);
  double nearest = HUGE_VAL;
  for (const Index j : model.estimated_columns()) {
    if (is_named && model.names[j] != name) continue;
    if (std::abs(model.coefficients[j] - ours) < std::abs(nearest - ours))
      nearest = model.coefficients[j];
  }
  return nearest;
}

void require_same_fit(const FittedModel& ours, const MatrixModel& model) {
  constexpr double kRoundingOfOutcome = 1e-10;
  const Fit& fit = ours.fit;
  const Eigen::ArrayXd theirs =
      ours.kept_rows.empty() ? model.residuals : model.residuals(ours.kept_rows).eval();
  // An error of this length in y would move the residuals so far, and b_j by |a_j| times that.
  const double allowed = model.tolerance * fit.residuals().matrix().norm() +
                         kRoundingOfOutcome * fit.outcome().matrix().norm();
  const double gap = (fit.residuals() - roots_of_weights(fit).array() * theirs).matrix().norm();
  std::string difference = gap <= allowed ? "" : "other residuals";
  for (Index j = fit.estimate().size() - 1; j >= 0; --j) {
    const double coefficient = coefficient_like(ours.focus[j], fit.estimate()[j], model);
    if (std::abs(fit.estimate()[j] - coefficient) <= allowed * fit.weights().col(j).norm())
      continue;
    difference = fmt::format("{:.9g} for '{}', where the model has {:.9g}", fit.estimate()[j],
                             ours.focus[j], coefficient);
  }
  if (difference.empty()) return;
  throw InputError(fmt::format(
      "least squares on the model's data gives {}. If the data have changed since, fit it again; "
      "otherwise drop its collinear columns, or centre those that lie far from zero{}",
      difference,
      model.effects.empty() ? "" : ", or let it absorb its effects with a smaller tolerance"));
}

}  // namespace

FittedModel refit(const MatrixModel& model, const FocusRequest& focus,
                  const SamplingColumns& sampling, const ModelOptions& options) {
  model.validate();
  const std::vector<Index> columns = model.columns_named(focus.names);
  FittedModel fitted = refit(model, columns, focus, sampling, options);
  if (!focus.names.empty() || !focus.tests.empty()) return fitted;
  for (const MatrixModel::Term& term : model.fitted_terms()) {
    if (!term.is_absorbed && !contains(columns, term.columns[0]))
      fitted.other_terms.push_back(term.name);
  }
  return fitted;
}

FittedModel refit(const MatrixModel& model, const std::vector<Index>& columns, FocusRequest focus,
                  const SamplingColumns& sampling, ModelOptions options) {
  if (model.rows() == 0 || columns.empty())
    throw InputError("the model has no coefficients; add a term");
  MatrixTable laid_out(model, sampling);
  focus.names = laid_out.focus_names(columns);
  Reading reading;
  reading.front = Front::package;
  ModelData data =
      prepare_model_data(std::move(laid_out.formula), std::move(laid_out.table), reading);
  data.report.columns.clear();
  data.report.program = model.program;
  data.report.has_own_clusters = model.has_own_clusters;
  const std::vector<Index>& kept = data.table.kept_rows();
  if (model.offset.size() > 0)
    options.offset = kept.empty() ? model.offset : model.offset(kept).eval();
  FittedModel fitted = fit_model(std::move(data), focus, options);
  require_same_fit(fitted, model);
  for (const MatrixModel::Term& term : model.terms) {
    if (term.is_absorbed && fitted.statistics) --fitted.statistics->other_controls;
  }
  return fitted;
}

}  // namespace mcsim
