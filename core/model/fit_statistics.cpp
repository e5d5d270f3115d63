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
    // The second pass makes it accurate relative to its own size.
    for (int pass = 0; pass < 2; ++pass) effects.annihilate(std::array{y.data()});
    return y.squaredNorm();
  };
  // Often the fit's own projection holds just the effects, or does so beneath its dense columns.
  if (!names.terms.absorbs_term && names.last_effect == controls.sparse.cols()) {
    if (controls.dense.cols() == 0) return left_by(all.projection());
    if (all.size().dense_columns == controls.dense.cols())
      return all.sparse() != nullptr ? left_by(*all.sparse()) : left_by(all.factor());
  }
  Controls effects{{}, controls.sparse.leftCols(names.last_effect), {}};
  if (!names.terms.absorbs_term) effects.groups = controls.groups;
  Annihilator alone;
  alone.reset(effects, fit.rows(), all.factor().roots().square());
  return left_by(alone.projection());
}

}  // namespace

FitStatistics measure_fit(const Fit& fit, const Controls& controls, const ControlNames& names,
                          const Eigen::ArrayXd& offset) {
  const Eigen::VectorXd roots = roots_of_weights(fit);
  Eigen::VectorXd y = fit.outcome();
  if (offset.size() > 0) y.array() += offset * roots.array();
  const bool has_constant =
      !controls.groups.empty() || is_spanned(fit, Eigen::VectorXd::Ones(fit.rows()));
  const double total = has_constant ? centred(y, roots).square().sum() : y.squaredNorm();
  const double left = fit.residuals().square().sum();
  FitStatistics statistics{.outcome_mean = roots.dot(y) / roots.squaredNorm(),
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
