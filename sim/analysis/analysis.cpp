#include "sim/analysis/analysis.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/fit/inference.hpp"

namespace mcsim {
namespace {

/// A variance this small against the classical one is zero but for rounding.
constexpr double kRoundingShare = 1e-9;
constexpr double kNoisyShare = 0.25;
constexpr double kLargeMeanInSpreads = 2;
constexpr Index kFewRows = 5;

EstimatorResult apply_estimator(const Fit& fit, const std::string& name,
                                const Eigen::VectorXd& classical, double alpha) {
  EstimatorResult result{name, fit.variance(name)};
  const Eigen::VectorXd& estimate = fit.estimate();
  result.intervals.resize(estimate.size());
  Variance& variance = result.variance;
  if (!variance.defined()) {
    result.status = "undefined";
    result.reason = variance.reason;
    return result;
  }
  for (Index j = 0; j < estimate.size(); ++j) {
    double& value = variance.covariance(j, j);
    if (value < 0 && -value <= kRoundingShare * classical[j]) value = 0;
    if (value < 0) continue;
    const double se = std::sqrt(value);
    const double dof = variance.dof.size() > 0 ? variance.dof[j] : kNormalDof;
    const double margin = critical_value(alpha, dof) * se;
    result.intervals[j] = {se, estimate[j] - margin, estimate[j] + margin,
                           estimate[j] == 0 ? 1 : p_value(estimate[j] / se, dof)};
  }
  if (variance.negative()) {
    result.status = "negative";
    result.reason = fmt::format(
        "it estimates each row's variance separately, and here the negative ones outweigh the "
        "rest; use {}",
        name == "HCA" || name == "KSS" ? "HCAc, or HC3, which is conservative"
                                       : "HC3, which is conservative");
  }
  if (const auto wald = wald_statistic(estimate, variance.covariance);
      wald && std::isfinite(*wald)) {
    result.wald = {*wald, wald_p_value(*wald, estimate.size())};
  }
  return result;
}

void warn_of_level(const FittedModel& model, const Names& estimators, Names& warnings) {
  if (!contains(estimators, "HCA") && !contains(estimators, "KSS")) return;
  const Eigen::ArrayXd& y = model.fit.outcome();
  const double spread = std::sqrt((y - y.mean()).square().mean());
  if (std::abs(y.mean()) < kLargeMeanInSpreads * spread) return;
  for (Index j = 0; j < model.fit.estimate().size(); ++j) {
    if (!(level_noise_of_hca(model.fit, j) > kNoisyShare)) continue;
    warnings.push_back(fmt::format(
        "The mean of {} ({:.4g}) is large against its standard deviation ({:.4g}), which makes HCA "
        "and KSS noisy. Use HCAc, which centres the outcome.",
        model.outcome, y.mean(), spread));
    return;
  }
}

void warn_of_zeros(const std::vector<EstimatorResult>& results, Names& warnings) {
  Names names;
  for (const EstimatorResult& result : results) {
    if ((result.variance.covariance.diagonal().array() == 0).any()) names.push_back(result.name);
  }
  if (names.empty()) return;
  warnings.push_back(fmt::format(
      "A variance of zero ({}) means that too few rows inform the estimator, not that the estimate "
      "is exact. Use HC3, or fewer controls.",
      fmt::join(names, ", ")));
}

void warn_of_concentration(const FittedModel& model, Names& warnings) {
  const Index informative = model.fit.rows() - model.fit.perfectly_explained();
  for (Index j = 0; j < model.fit.estimate().size(); ++j) {
    const auto [rows, share] = concentration(model.fit, j);
    // With a normal regressor, about one row in eight holds half of the information.
    if (rows > 2 && (rows > kFewRows || 20 * rows > informative)) continue;
    warnings.push_back(fmt::format(
        "Only {} {:.0f}% of the information on '{}', as when one unit is treated. None of these "
        "standard errors is reliable for it.",
        rows == 1 ? "one row carries" : fmt::format("{} rows carry", rows), 100 * share,
        model.focus[j]));
  }
}

}  // namespace

const Names& default_fit_estimators() {
  static const Names names{"HC0", "HC1", "HC2", "HC3", "HCK", "HCK+", "HCA", "HCAc", "KSS"};
  return names;
}

Analysis analyse(FittedModel model, const Names& estimators, double alpha) {
  const Fit fit = model.fit;
  Analysis analysis{std::move(model), alpha, leverage_spread(fit)};
  const Variance classical = fit.variance("HO");
  if (!classical.defined())
    throw InputError("the variances are beyond floating point; rescale the data");
  for (const std::string& name : estimators) {
    analysis.results.push_back(apply_estimator(fit, name, classical.covariance.diagonal(), alpha));
  }
  analysis.warnings = analysis.model.notes;
  if (fits_exactly(fit)) {
    analysis.warnings.emplace_back(
        "The model fits exactly, so the standard errors are rounding error. Check that no "
        "regressor "
        "restates the outcome.");
  } else {
    warn_of_level(analysis.model, estimators, analysis.warnings);
    warn_of_zeros(analysis.results, analysis.warnings);
  }
  warn_of_concentration(analysis.model, analysis.warnings);
  return analysis;
}

}  // namespace mcsim
