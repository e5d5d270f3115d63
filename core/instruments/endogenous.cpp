#include "core/instruments/endogenous.hpp"

#include <fmt/format.h>

#include "core/clusters/obstacles.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/regressors.hpp"
#include "core/inference/targets.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {

Endogenous::Endogenous(const Context& context) : places(context.endogenous()) {
  const InstrumentSpace& space = context.instrument_space();
  const Eigen::MatrixXd x = context.focus()(Eigen::seqN(0, context.fit().rows()), places);
  // The second pass makes it accurate relative to its own size.
  Regressors partialled;
  partialled.basis = space.m().times(space.m().times(x));
  partialled.orthonormalise(Eigen::MatrixXd(partialled.basis), {});
  mx = std::move(partialled.basis);
  nx = space.n().times(mx);
  to_columns = partialled.triangle.triangularView<Eigen::Upper>();
  to_focus =
      to_columns.triangularView<Eigen::Upper>().solve(Eigen::MatrixXd::Identity(count(), count()));
}

PartialledPair::PartialledPair(const Context& context) {
  const InstrumentSpace& space = context.instrument_space();
  const auto& x = context.get<Endogenous>();
  Eigen::VectorXd residuals = context.fit().outcome();
  least_squares.setZero(x.count());
  for (int pass = 0; pass < 2; ++pass) {
    residuals = space.m().times(residuals);
    const Eigen::VectorXd more = x.mx.transpose() * residuals;
    residuals -= x.mx * more;
    least_squares += more;
  }
  scale = residuals.norm();
  residuals /= scale;
  m.resize(residuals.size(), x.count() + 1);
  n.resizeLike(m);
  m << x.mx, residuals;
  n << x.nx, space.n().times(residuals);
}

Variance clustered_squares(const Context& context, const Eigen::MatrixXd& scores) {
  const Fit& fit = context.fit();
  const Eigen::MatrixXd of_rows = scores.transpose() * scores;
  if (fit.clusters() == 0) return {of_rows};
  if (context.clustering().dimensions().size() > 1) return Variance::undefined(kOnlyOneWay);
  const Eigen::MatrixXd totals =
      context.clustering().one_way().totals(scores, Eigen::ArrayXd::Ones(fit.rows()));
  Variance variance{totals.transpose() * totals};
  if (fit.clusters() > 1 && !fits_exactly(fit) &&
      (variance.covariance.diagonal().array() > kZeroOfSquares * of_rows.diagonal().array()).all())
    return variance;
  return Variance::undefined(
      "its variance is zero but for rounding; the clusters say nothing of its precision, so more "
      "are needed");
}

// The scores sum to zero, so the covariance has a rank below G.
void answer_from_scores(const Context& context, const Question& question,
                        const Eigen::VectorXd& estimate, const Variance& variance, Answer& answer) {
  answer.set(question, estimate, variance);
  const Index clusters = context.fit().clusters();
  for (std::size_t t = 0; t < answer.findings.size() && variance.defined(); ++t) {
    const Index q = question.targets[t].weights.rows();
    if (clusters == 0 || q < clusters) continue;
    answer.findings[t].set_undefined(fmt::format(
        "{} clusters are too few for a test of {} restrictions; test fewer at once", clusters, q));
  }
}

bool is_endogenous(const Target& target, const Endogenous& endogenous) {
  return std::ranges::all_of(columns_in(target.weights),
                             [&](Index j) { return contains(endogenous.places, j); });
}

void answer_for_endogenous(const Context& context, const Question& question,
                           const Eigen::VectorXd& estimate, const Variance& variance,
                           Answer& answer) {
  if (!variance.defined()) return answer.set_undefined(variance.reason);
  const auto& endogenous = context.get<Endogenous>();
  Eigen::MatrixXd to_focus = Eigen::MatrixXd::Zero(context.focus().cols(), endogenous.count());
  to_focus(endogenous.places, Eigen::seqN(0, endogenous.count())) = endogenous.to_focus;
  const Eigen::MatrixXd covariance = to_focus * variance.covariance * to_focus.transpose();
  answer_from_scores(context, question, to_focus * estimate,
                     {covariance.selfadjointView<Eigen::Lower>()}, answer);
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    if (!is_endogenous(question.targets[t], endogenous))
      answer.findings[t].set_undefined(kOnlyEndogenous);
  }
}

std::optional<Eigen::MatrixXd> inverse_of_moments(const Eigen::MatrixXd& moments, double size) {
  constexpr double kLeastShare = 1e-10;  // six digits then remain
  const SingularValues factors(moments, Eigen::ComputeThinU | Eigen::ComputeThinV);
  if (!(factors.values.minCoeff() > kLeastShare * size)) return std::nullopt;
  return factors.v * factors.values.cwiseInverse().asDiagonal() * factors.u.transpose();
}

}  // namespace mcsim
