#include "core/model/matrix_model.hpp"

#include <fmt/format.h>

#include "core/fit/checked_fit.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/regressors.hpp"
#include "core/formula/controls_builder.hpp"

namespace mcsim {
namespace {

void require_matching_sizes(const MatrixModel& model) {
  const Index rows = model.regressors.rows();
  const Index columns = model.regressors.cols();
  if (model.outcome.size() == rows && model.residuals.size() == rows &&
      (model.weights.size() == rows || model.weights.size() == 0) &&
      std::ssize(model.names) == columns && model.coefficients.size() == columns)
    return;
  throw InputError("the model's parts differ in size; fit it again");
}

/// Rows share a level if they agree in the columns of the term and of its margins.
Factor levels_of(const MatrixModel::Term& term, const MatrixModel& model) {
  Eigen::ArrayXd mixture = Eigen::ArrayXd::Zero(model.regressors.rows());
  for (const MatrixModel::Term& margin : model.terms) {
    const auto is_in_term = [&](const std::string& name) { return contains(term.factors, name); };
    if (margin.factors.empty() || !std::ranges::all_of(margin.factors, is_in_term)) continue;
    for (const Index j : margin.columns) {
      // The product is rounded on its own, so that equal rows give equal sums.
      const Eigen::ArrayXd part = probe_value(j) * model.regressors.col(j).array();
      mixture += part;
    }
  }
  return factor_of(mixture, false);
}

/// Gives the controls the largest factor that they span, and takes its columns out of the list.
void absorb_factor(const MatrixModel& model, bool has_constant, std::vector<Index>& columns,
                   Controls& controls) {
  const MatrixModel::Term* largest = nullptr;
  for (const MatrixModel::Term& term : model.terms) {
    if (term.factors.size() == 1 && (!largest || term.columns.size() > largest->columns.size()))
      largest = &term;
  }
  if (largest == nullptr) return;
  const auto is_own = [&](Index j) { return std::ranges::binary_search(largest->columns, j); };
  Factor factor = levels_of(*largest, model);
  if (std::ssize(factor.levels) != std::ranges::count_if(columns, is_own) + (has_constant ? 1 : 0))
    return;
  controls.groups = std::move(factor.codes);
  std::erase_if(columns, is_own);
}

Controls controls_of(const MatrixModel& model, std::vector<Index> columns) {
  const auto& x = model.regressors;
  const bool has_constant = std::erase_if(columns, [&](Index j) {
                              return x(0, j) != 0 && (x.col(j).array() == x(0, j)).all();
                            }) > 0;
  Controls controls;
  absorb_factor(model, has_constant, columns, controls);
  ControlsBuilder builder;
  builder.start(x.rows(), has_constant && controls.groups.empty());
  std::vector<int> rows;
  std::vector<double> values;
  for (const Index j : columns) {
    rows.clear();
    values.clear();
    for (int i = 0; i < x.rows(); ++i) {
      if (x(i, j) == 0) continue;
      rows.push_back(i);
      values.push_back(x(i, j));
    }
    if (std::ranges::count(values, 1.0) == std::ssize(values)) values.clear();
    builder.add({model.names[j], rows, values}, 0);
  }
  builder.finish(controls);
  return controls;
}

Sampling sampling_of(const MatrixModel& model) {
  Sampling sampling{.weights = model.weights};
  for (const auto& [name, labels] : model.clusters) {
    for (Index i = 0; i < std::ssize(labels.codes); ++i) {
      if (labels.codes[i] >= 0 || (i < model.weights.size() && model.weights[i] == 0)) continue;
      throw InputError(
          fmt::format("'{}' is missing in row {} of those that the model used; give it a label, or "
                      "fit the model without such rows",
                      name, i + 1));
    }
    sampling.clusters.push_back(labels.codes);
  }
  for (const MatrixModel::Term& term : model.terms) {
    if (!term.factors.empty() && !model.clusters.empty())
      sampling.factors.push_back(levels_of(term, model).codes);
  }
  return sampling;
}

void require_same_fit(const Fit& fit, const MatrixModel& model, const std::vector<Index>& focus) {
  constexpr double kRoundingOfOutcome = 1e-10;
  Eigen::ArrayXd gaps = fit.residuals();
  for (Index i = 0, used = 0; i < model.residuals.size(); ++i) {
    const double weight = model.weights.size() > 0 ? model.weights[i] : 1;
    if (weight > 0) gaps[used++] -= std::sqrt(weight) * model.residuals[i];
  }
  // An error of this length in y would move the residuals so far, and b_j by |a_j| times that.
  const double allowed = model.tolerance * fit.residuals().matrix().norm() +
                         kRoundingOfOutcome * fit.outcome().matrix().norm();
  std::string difference = gaps.matrix().norm() <= allowed ? "" : "other residuals";
  for (Index j = std::ssize(focus) - 1; j >= 0; --j) {
    const double theirs = model.coefficients[focus[j]];
    if (std::abs(fit.estimate()[j] - theirs) <= allowed * fit.weights().col(j).norm()) continue;
    difference = fmt::format("{:.9g} for '{}', where the model has {:.9g}", fit.estimate()[j],
                             model.names[focus[j]], theirs);
  }
  if (difference.empty()) return;
  throw InputError(fmt::format(
      "least squares on the model's data gives {}. If the data have changed since, fit it again; "
      "otherwise drop its collinear columns, or centre those that lie far from zero",
      difference));
}

/// Of a single column, or else of a term.
std::vector<Index> columns_of_name(const std::string& name, const MatrixModel& model) {
  const auto is_named = [&](const std::string& own) {
    return own == name || own == '`' + name + '`';
  };
  if (const auto count = std::ranges::count_if(model.names, is_named); count > 0) {
    if (count == 1) return {std::ranges::find_if(model.names, is_named) - model.names.begin()};
    throw InputError(fmt::format("two of the model's columns are named '{}'; rename one", name));
  }
  const auto term = std::ranges::find_if(model.terms, is_named, &MatrixModel::Term::name);
  if (term != model.terms.end()) return term->columns;
  Names choices = names_of(model.terms);
  choices.insert(choices.end(), model.names.begin(), model.names.end());
  std::ranges::sort(choices);
  choices.erase(std::unique(choices.begin(), choices.end()), choices.end());
  throw InputError(
      fmt::format("the focus '{}' is neither a term of the model nor one of its columns; {}", name,
                  suggest(name, choices)));
}

}  // namespace

std::vector<Index> MatrixModel::estimated_columns() const {
  std::vector<Index> columns;
  for (Index j = 0; j < coefficients.size(); ++j) {
    if (!std::isnan(coefficients[j])) columns.push_back(j);
  }
  return columns;
}

std::vector<Index> MatrixModel::columns_named(const Names& focus) const {
  require_matching_sizes(*this);
  std::vector<Index> all;
  for (const std::string& name : focus) {
    std::vector<Index> columns = columns_of_name(name, *this);
    std::erase_if(columns, [&](Index j) { return std::isnan(coefficients[j]); });
    if (columns.empty()) {
      throw InputError(fmt::format(
          "the focus '{}' is collinear with other columns, so the model has no coefficient for it; "
          "remove those, or choose another focus",
          name));
    }
    all.insert(all.end(), columns.begin(), columns.end());
  }
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

FittedModel refit(const MatrixModel& model, const std::vector<Index>& focus, bool keeps_sample) {
  require_matching_sizes(model);
  const Index rows = model.regressors.rows();
  if (rows == 0 || focus.empty()) throw InputError("the model has no coefficients; add a term");
  require_within_limits({.rows = rows, .focus_columns = std::ssize(focus)});
  std::vector<Index> others = model.estimated_columns();
  std::erase_if(others, [&](Index j) { return contains(focus, j); });
  const Sample sample{model.outcome, model.regressors(Eigen::seqN(0, rows), focus),
                      controls_of(model, others), sampling_of(model)};
  FitSetup setup{.keeps_sample = keeps_sample, .focus_holds_factors = others.empty()};
  for (const Index j : focus) setup.roles.push_back({model.names[j]});
  for (const auto& dimension : model.clusters)
    setup.cluster_labels.push_back(dimension.labels.levels);
  const CheckedFit checked = checked_fit(view_of(sample), std::move(setup));
  require_same_fit(checked.fit, model, focus);
  DataReport data;
  data.reading.front = Front::package;
  return {.fit = checked.fit,
          .outcome = model.outcome_name,
          .focus = checked.focus,
          .dropped_focus = {},
          .data = data,
          .leverage = {},
          .clusters = report_clusters(checked.fit, names_of(model.clusters))};
}

}  // namespace mcsim
