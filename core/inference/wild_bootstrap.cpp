#include "core/inference/wild_bootstrap.hpp"

#include "core/clusters/leave_cluster_out.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/inference/distributions.hpp"
#include "core/kernels/polynomial_roots.hpp"

namespace mcsim {
namespace {

/// Positive where |t*| < |t|, for t = sign x. Ties count, to a relative 1e-9.
std::array<double, 5> shortfall(const BootstrapDraw& draw, double sign) {
  constexpr double kTie = (1 - 1e-9) * (1 - 1e-9);
  const auto& [offset, slope, constant, linear, quadratic] = draw;
  return {-offset * offset, -2 * sign * offset * slope, kTie * constant - slope * slope,
          2 * kTie * sign * linear, kTie * quadratic};
}

/// The columns that bootstrap_draws() takes. For WCR-S, R_gg = F_gg + a_g a_g' / (a'a), and a_g is
/// in the range of F_gg; so with w = F_gg^+ a_g,
///
///     R_gg^+ x = F_gg^+ x - w (w'x) / (a'a + w'a_g).
Eigen::MatrixXd restricted_parts(const Fit& fit, Index j, double se,
                                 const Eigen::VectorXd& left_out_residuals) {
  const Eigen::VectorXd a = fit.weights().col(j);
  const double length = a.squaredNorm();
  Eigen::MatrixXd parts(fit.rows(), 3);
  parts.col(0) = a;
  parts.col(1) = fit.residuals() / se;
  parts.col(2) = a / length;
  if (left_out_residuals.size() == 0) return parts;
  const Partition& clusters = FitBatch::of(fit).clustering().one_way();
  const Eigen::ArrayXd w = leave_out_weights(fit).inverse.col(j);
  const Eigen::MatrixXd products = clusters.totals(parts, w);
  for (Index i = 0; i < fit.rows(); ++i) {
    const int g = clusters.numbers()[i];
    parts(i, 2) = w[i] / (length + products(g, 0));
    parts(i, 1) = left_out_residuals[i] / se - parts(i, 2) * products(g, 1);
  }
  return parts;
}

}  // namespace

double BootstrapTest::p_of(Index count) const {
  return static_cast<double>(draws_.samples + count) /
         static_cast<double>(draws_.samples + std::ssize(draws_.draws));
}

Index BootstrapTest::count_at(double t) const {
  return std::count_if(draws_.draws.begin(), draws_.draws.end(),
                       [t](const auto& draw) { return polynomial_at(shortfall(draw, 1), t) <= 0; });
}

double BootstrapTest::p(double null) const {
  return p_of(count_at((estimate_ - null) / se_));
}

// p changes only where some draw's |t*| crosses |t|, at the roots of a quartic. Going inward from
// infinity, the first such root after which p > alpha is the end, whatever gaps lie further in.
double BootstrapTest::reach(double sign, double alpha) const {
  constexpr double kEndless = 1e15;  // standard errors; past it, rounding decides
  if (p_of(0) > alpha) return HUGE_VAL;
  // Only the roots beyond some accepted t matter, and most draws have none there.
  double start = 0.9 * critical_value(alpha);
  while (start > 0 && p_of(count_at(sign * start)) <= alpha) start = start > 0.1 ? 0.7 * start : 0;
  std::vector<std::pair<double, int>> crossings;
  Index count = 0;
  for (const BootstrapDraw& draw : draws_.draws) {
    const auto beyond = moved_to(shortfall(draw, sign), start);
    count += beyond[0] <= 0 ? 1 : 0;
    for_each_crossing(beyond, kEndless, [&](double x, bool falls_short) {
      crossings.emplace_back(start + x, falls_short ? 1 : -1);
      count -= crossings.back().second;
    });
  }
  std::make_heap(crossings.begin(), crossings.end());
  double end = HUGE_VAL;
  for (auto last = crossings.end(); p_of(count) <= alpha; --last) {
    if (last == crossings.begin()) return start;
    end = crossings.front().first;
    count += crossings.front().second;
    std::pop_heap(crossings.begin(), last);
  }
  return end;
}

std::pair<double, double> BootstrapTest::interval(double alpha) const {
  return {estimate_ - se_ * reach(1, alpha), estimate_ + se_ * reach(-1, alpha)};
}

BootstrapTests wild_bootstrap(const Fit& fit, const Bootstrap& bootstrap, std::uint64_t seed) {
  BootstrapTests result{{}, obstacle_to_leaving_out(fit)};
  if (!result.reason.empty()) return result;
  const Eigen::VectorXd variances = FitBatch::of(fit)
                                        .clustering()
                                        .one_way()
                                        .totals(fit.weights(), fit.residuals())
                                        .colwise()
                                        .squaredNorm();
  result.reason = obstacle_of_zero(fit, variances, kZeroOfSquares);
  Eigen::VectorXd left_out;
  if (bootstrap.leaves_out && result.reason.empty())
    left_out = leave_out_residuals(fit, result.reason);
  for (Index j = 0; j < variances.size() && result.reason.empty(); ++j) {
    const double se = std::sqrt(variances[j]);
    BootstrapDraws draws =
        bootstrap_draws(fit, restricted_parts(fit, j, se, left_out), bootstrap.draws, seed);
    result.reason = draws.obstacle;
    result.tests.emplace_back(fit.estimate()[j], se, std::move(draws));
  }
  if (!result.reason.empty()) result.tests.clear();
  return result;
}

}  // namespace mcsim
