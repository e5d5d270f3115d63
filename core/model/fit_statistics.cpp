#include "core/model/fit_statistics.hpp"

#include <mcsim/method.hpp>

#include "core/fit/diagnostics.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim {
namespace {

/// The sum of squares that the effects after the bar leave of the outcome.
double within_squares(const Fit& fit, const Controls& controls, const ControlNames& names) {
  const Annihilator& all = Context(fit).annihilator();
  const auto left_by = [&](const Projection& effects) {
    Eigen::VectorXd y = fit.outcome();
    effects.annihilate(std::array{y.data()});
    return y.squaredNorm();
  };
  // Often the fit's own projection holds just the effects, or does so beneath its dense columns.
  if (!names.terms.absorbs_term && names.last_effect == controls.sparse.cols()) {
    if (controls.dense.cols() == 0 && !fit.has_instruments()) {
      // M y = V b + u, and V = H R.
      const auto triangle = Context(fit).regressors().triangle.triangularView<Eigen::Upper>();
      return fit.residuals().square().sum() + (triangle * fit.estimate()).squaredNorm();
    }
    if (all.size().dense_columns == controls.dense.cols()) {
      if (all.iterative() != nullptr) return left_by(*all.iterative());
      return all.sparse() != nullptr ? left_by(*all.sparse()) : left_by(all.factor());
    }
  }
  Controls effects{{}, controls.sparse.leftCols(names.last_effect), {}};
  if (!names.terms.absorbs_term) effects.groups = controls.groups;
  Annihilator alone;
  alone.set_iteration(all.iteration());
  alone.reset(effects, fit.rows(), all.factor().roots().square());
  return left_by(alone.projection());
}

}  // namespace

FitStatistics measure_fit(const Fit& fit, const Controls& controls, const ControlNames& names,
                          const Eigen::ArrayXd& offset) {
  const GroupedProjection& rows = Context(fit).annihilator().factor();
  const auto roots = Eigen::ArrayXd::NullaryExpr(fit.rows(), [&](Index i) { return rows.root(i); });
  Eigen::ArrayXd with_offset;
  if (offset.size() > 0) with_offset = fit.outcome() + offset * roots;
  const Eigen::ArrayXd& y = offset.size() > 0 ? with_offset : fit.outcome();
  const double mean = (roots * y).sum() / roots.square().sum();
  const bool has_constant =
      !controls.groups.empty() || is_spanned(fit, Eigen::VectorXd::Ones(fit.rows()));
  const double total = (y - (has_constant ? mean : 0) * roots).square().sum();
  const double left = fit.residuals().square().sum();
  FitStatistics statistics{.outcome_mean = mean,
                           .r_squared = 1 - left / total,
                           .within_r_squared = names.terms.has_bar
                                                   ? 1 - left / within_squares(fit, controls, names)
                                                   : std::nan(""),
                           .other_controls = names.terms.other_terms};
  for (const auto* listed : {&names.terms.effects, &names.terms.slopes}) {
    for (const FixedEffect& effect : *listed)
      statistics.effects.push_back({effect.name, effect.levels});
  }
  return statistics;
}

}  // namespace mcsim
