#include "core/model/refit.hpp"

#include <fmt/format.h>

#include "core/kernels/fresh_memory.hpp"
#include "core/model/matrix_table.hpp"
#include "core/projection/rows_by_level.hpp"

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

/// y = X b + effects + offset + u holds to rounding however far the program's iterations got, and
/// so shows a change in one row that is too small to move the estimates.
void require_same_rows(const MatrixModel& model) {
  constexpr double kRounding = 1e-10;
  if (model.effect_sums.empty()) return;
  const std::vector<Index> columns = model.estimated_columns();
  const double usual = model.y().abs().mean();
  for (Index i = 0; i < model.rows(); ++i) {
    double gap = -model.outcome[i];
    double size = usual;
    const auto add = [&](double part) {
      gap += part;
      size += std::abs(part);
    };
    add(model.residuals[i]);
    add(model.effect_sums[i]);
    if (model.offset.size() > 0) add(model.offset[i]);
    for (const Index j : columns) add(model.coefficients[j] * model.column(j)[i]);
    if (std::abs(gap) <= kRounding * size) continue;
    throw InputError(fmt::format(
        "the model's data have changed since it was fitted, in row {} of those that it used or "
        "in their order; fit it again",
        i + 1));
  }
}

void require_same_fit(const FittedModel& ours, const MatrixModel& model) {
  constexpr double kRoundingOfOutcome = 1e-10;
  const Fit& fit = ours.fit;
  Eigen::VectorXd theirs = roots_of_weights(fit);
  for (Index i = 0; i < fit.rows(); ++i) theirs[i] *= model.residuals[ours.row_of_data(i)];
  // An error of this length in y would move the residuals so far, and b_j by |a_j| times that.
  const double allowed = model.tolerance * fit.residuals().matrix().norm() +
                         kRoundingOfOutcome * fit.outcome().matrix().norm();
  const double gap = (fit.residuals().matrix() - theirs).norm();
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
      "{}least squares on the model's data gives {}. If the data have changed since, fit it again; "
      "otherwise drop its collinear columns, or centre those that lie far from zero{}",
      fit.has_instruments() ? "two-stage " : "", difference,
      model.effects.empty() ? "" : ", or let it absorb its effects with a smaller tolerance"));
}

/// Puts the rows of each level of the largest effect together, and the levels in the order of their
/// clusters. Where they lie far apart, waiting for memory takes most of a large fit's time.
void gather_levels(ModelData& data) {
  constexpr Index kManyRows = 100'000;
  if (data.table.rows() < kManyRows || data.formula.effects.empty()) return;
  const auto levels_of = [&](const Term& effect) -> const Factor& {
    return data.table.column(data.formula.atoms[effect[0]].text).labels;
  };
  const Factor& largest = levels_of(std::ranges::max(
      data.formula.effects, {}, [&](const Term& one) { return levels_of(one).levels.size(); }));
  const RowsByLevel by_level(largest.codes, largest.levels.size());
  const Column& clusters = data.table.column(data.formula.clusters.at(0)[0].text);
  std::vector<std::pair<double, std::size_t>> levels;
  for (std::size_t level = 0; level < largest.levels.size(); ++level) {
    if (by_level[level].empty()) continue;
    const int i = by_level[level][0];
    levels.emplace_back(
        clusters.labels.codes.empty() ? clusters.values[i] : clusters.labels.codes[i], level);
  }
  if (std::ranges::is_sorted(levels) && std::ranges::is_sorted(largest.codes)) return;
  std::ranges::stable_sort(levels, {}, [](const auto& level) { return level.first; });
  std::vector<Index> rows;
  reserve_to_fill(rows, largest.codes.size());
  for (const auto& [cluster, level] : levels)
    rows.insert(rows.end(), by_level[level].begin(), by_level[level].end());
  data.table.take_rows(std::move(rows));
}

}  // namespace

FittedModel refit(const MatrixModel& model, const FocusRequest& focus,
                  const SamplingColumns& sampling, const ModelOptions& options) {
  model.validate();
  const std::vector<Index> columns = model.columns_named(focus.names);
  FittedModel fitted = refit(model, columns, focus, sampling, options);
  if (!focus.names.empty() || !focus.tests.empty() || fitted.first_stage) return fitted;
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
  require_same_rows(model);
  MatrixTable laid_out(model, sampling);
  focus.names = laid_out.focus_names(columns);
  Reading reading;
  reading.front = Front::package;
  ModelData data = prepare_model_data(std::move(laid_out.formula), std::move(laid_out.table),
                                      reading, model.program);
  data.report.has_own_clusters = model.has_own_clusters;
  if (options.ignores_order) gather_levels(data);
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
