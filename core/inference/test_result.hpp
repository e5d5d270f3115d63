#pragma once

// From an estimate and its variance to a p-value and an interval. A study applies this to its
// stored draws, and a fit to the user's data.

#include <cmath>
#include <span>

#include "core/inference/distributions.hpp"

namespace mcsim {

/// What a statistic is compared with: the size of a t, or for a joint test of r restrictions r
/// times an F, which is a chi-squared if `dof` is infinite.
struct ReferenceDistribution {
  double dof = kNormalDof;
  double restrictions = 0;  ///< 0 for a t.

  bool operator==(const ReferenceDistribution&) const = default;
};

/// A level alpha. It keeps its last critical value, since draw after draw asks for the same one.
class Level {
 public:
  explicit Level(double alpha) : alpha_(alpha) {}

  double critical(const ReferenceDistribution& reference) {
    if (reference != reference_) look_up(reference);
    return critical_;
  }

 private:
  void look_up(const ReferenceDistribution& reference);

  double alpha_;
  ReferenceDistribution reference_{.dof = 0};
  double critical_ = 0;
};

struct TestResult {
  double statistic;
  ReferenceDistribution reference;
  double se = 0;  ///< Of a single coefficient.

  /// A negative variance counts as zero.
  static double standard_error(double variance) { return std::sqrt(std::max(variance, 0.0)); }
  /// `error` is the estimate less the null. A variance that is not positive rejects every null.
  static TestResult of_coefficient(double error, double variance, double dof) {
    const double root = standard_error(variance);
    return {root > 0 ? std::abs(error) / root : HUGE_VAL, {dof}, root};
  }
  static TestResult joint(double wald_statistic, Eigen::Index restrictions,
                          double dof = kNormalDof) {
    return {wald_statistic, {dof, static_cast<double>(restrictions)}};
  }

  [[nodiscard]] double p() const;
  bool rejects(Level& level) const { return statistic > level.critical(reference); }
  /// Half the width of the interval of nulls that are not rejected.
  double margin(Level& level) const;
};

/// The ends of a set of intervals in order; NaN if it is empty.
inline std::pair<double, double> hull_of(std::span<const std::pair<double, double>> set) {
  if (set.empty()) return {std::nan(""), std::nan("")};
  return {set.front().first, set.back().second};
}

}  // namespace mcsim
