#include "core/inference/procedure.hpp"

#include <fmt/format.h>

#include "core/fit/diagnostics.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/inference/test_result.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

bool is_zero_but_for_rounding(double variance, const Fit& fit, Index j) {
  constexpr double kShareOfClassical = 1e-9;  // a hundred times the tolerance of HCK's solver
  return std::abs(variance) <=
         kShareOfClassical * residual_variance(fit) * fit.weights().col(j).squaredNorm();
}

Interval interval_of(double estimate, double variance, double dof, Level& level) {
  const TestResult test = TestResult::of_coefficient(estimate, variance, dof);
  const double margin = test.margin(level);
  return {test.se, estimate - margin, estimate + margin, estimate == 0 ? 1 : test.p()};
}

std::string why_negative(const Fit& fit, const Needs& needs) {
  if (!needs.clusters) {
    return fmt::format(
        "it estimates each row's variance separately, and here the negative ones outweigh the "
        "rest; use {}HC3, which is conservative",
        needs.outcome_level ? "HCAc, or " : "");
  }
  if (FitBatch::of(fit).clustering().dimensions().size() > 1) {
    return "the two-way sum takes off the variance clustered on the pairs, which here exceeds the "
           "other two; cluster in each dimension alone, and report the larger standard error";
  }
  return fmt::format(
      "it estimates each cluster's part separately, and here the negative ones outweigh the rest; "
      "use {}CR3, which is conservative",
      needs.outcome_level ? "LCOCc, or " : "");
}

void add_joint_test(const JointTest& test, Inference& result) {
  result.wald_reason = test.obstacle;
  if (!test.curve || !std::isfinite(test.curve->constant)) return;
  const Index r = std::ssize(result.intervals);
  const auto [scale, dof] = test.reference;
  const double statistic = test.curve->constant;
  result.wald = {statistic, TestResult::joint(scale * statistic, r, dof).p(),
                 scale * statistic / static_cast<double>(r), dof};
}

void add_bootstrap(const Fit& fit, const Bootstrap& bootstrap, double alpha, std::uint64_t seed,
                   Inference& result) {
  const auto [tests, reason] = wild_bootstrap(fit, bootstrap, seed);
  result.is_bootstrap = true;
  result.reason = reason;
  if (tests.empty()) {
    result.status = "undefined";
    return;
  }
  const Index clusters = signs_in_a_draw(fit);
  result.draws = enumerates(clusters, bootstrap.draws) ? Index{1} << clusters : bootstrap.draws;
  for (std::size_t j = 0; j < tests.size(); ++j) {
    const auto [low, high] = tests[j].interval(alpha);
    result.intervals[j] = {std::nan(""), low, high, tests[j].p(0)};
  }
  if (tests.size() > 1) result.wald_reason = "a bootstrap has no joint test; use CR2";
}

}  // namespace

void Procedure::set_draws(Index draws) {
  if (draws < 1 || draws > kMostBootstrapDraws) {
    throw InputError(fmt::format("{} bootstrap draws are out of range; give a number from 1 to {}",
                                 draws, kMostBootstrapDraws));
  }
  if (bootstrap) bootstrap->draws = draws;
}

Variance Procedure::variance(const Fit& fit) const {
  Variance answer = rule(fit);
  if (!answer.defined()) return answer;
  const Index r = fit.estimate().size();
  if (answer.covariance.rows() != r || answer.covariance.cols() != r ||
      answer.dof.size() != (reports_dof ? r : 0) || !(answer.dof.array() > 0).all()) {
    throw std::logic_error(fmt::format(
        "the estimator '{0}' must return a {1} x {1} covariance, with {1} positive degrees of "
        "freedom if and only if it sets reports_dof",
        name, r));
  }
  if (!answer.covariance.allFinite()) {
    return Variance::undefined(
        "its value is beyond the range of floating point; rescale the data, or use HC2");
  }
  return answer;
}

Inference Procedure::infer(const Fit& fit, double alpha, std::uint64_t seed) const {
  const Index r = fit.estimate().size();
  if (bootstrap) {
    Inference result{.name = name, .intervals = decltype(Inference::intervals)(r)};
    add_bootstrap(fit, *bootstrap, alpha, seed, result);
    return result;
  }
  Inference result = infer_each(fit, alpha);
  if (r > 1 && result.variance.defined())
    add_joint_test(joint_test(fit, *this, std::vector<double>(r)), result);
  return result;
}

Inference Procedure::infer_each(const Fit& fit, double alpha) const {
  const Index r = fit.estimate().size();
  Inference result{.name = name, .ignores_clusters = fit.clusters() > 0 && !allows_for_clusters()};
  result.intervals.resize(r);
  result.variance = variance(fit);
  if (!result.variance.defined()) {
    result.status = "undefined";
    result.reason = result.variance.reason;
    return result;
  }
  Level level(alpha);
  for (Index j = 0; j < r; ++j) {
    double& value = result.variance.covariance(j, j);
    if (value < 0 && !needs.clusters && is_zero_but_for_rounding(value, fit, j)) value = 0;
    if (value < 0) continue;
    result.intervals[j] = interval_of(fit.estimate()[j], value,
                                      reports_dof ? result.variance.dof[j] : kNormalDof, level);
  }
  if (result.variance.negative()) {
    result.status = "negative";
    result.reason = why_negative(fit, needs);
  }
  return result;
}

}  // namespace mcsim
