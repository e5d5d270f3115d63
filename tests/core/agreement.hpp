#pragma once

#include <cstdlib>

#include "core/estimators/registry.hpp"
#include "tests/reference/reference.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {

inline constexpr double kAgreement = 1e-8;
inline constexpr std::array kRowEstimators{"HO",   "HC0",  "HC1",  "HC2",   "HC3",      "HCK",
                                           "HCK+", "HCA",  "HCAc", "KSS",   "HC2-full", "HC3-full",
                                           "HC4",  "HC4m", "HC5",  "HC2-BM"};

/// scripts/verify.sh asks for many.
inline Count draws_per_case() {
  const char* text = std::getenv("MCSIM_AGREEMENT_DRAWS");
  return text == nullptr ? 1 : std::atoll(text);
}

/// The largest relative difference in a variance, or in a covariance against the two variances.
inline double relative_difference(const Eigen::MatrixXd& ours, const Eigen::MatrixXd& theirs) {
  const Eigen::VectorXd scale = theirs.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse();
  return (scale.asDiagonal() * (ours - theirs) * scale.asDiagonal())
      .cwiseAbs()
      .maxCoeff<Eigen::PropagateNaN>();
}

/// Checks every built-in estimator against the dense reference. Returns the largest difference.
inline double check_against_reference(const Fit& fit, const Sample& sample) {
  const Reference reference =
      dense_reference(sample.outcome, sample.focus, all_controls(sample), sample.sampling.weights);
  REQUIRE(fit.controls_rank() == reference.rank);
  REQUIRE(fit.perfectly_explained() == reference.perfectly_explained);
  CHECK((fit.estimate() - reference.estimate).norm() <= kAgreement * reference.estimate.norm());
  double largest = 0;
  for (const char* name : kRowEstimators) {
    CAPTURE(name);
    const Variance variance = fit.variance(name);
    CHECK(variance.defined() == reference.covariance.contains(name));
    if (!variance.defined() || !reference.covariance.contains(name)) continue;
    CAPTURE(variance.covariance(0, 0) / reference.covariance.at("HC0")(0, 0));
    if (reference.covariance.at(name).norm() < 1e-10 * reference.covariance.at("HC0").norm()) {
      CHECK(variance.covariance.isZero(0));  // HCK with very few degrees of freedom
      continue;
    }
    const double difference =
        relative_difference(variance.covariance, reference.covariance.at(name));

    CHECK(difference <= kAgreement);
    largest = std::max(largest, difference);
  }
  if (const Variance variance = fit.variance("HC2-BM"); variance.defined()) {
    REQUIRE(variance.dof.size() == sample.focus.cols());
    REQUIRE(reference.dof.size() == sample.focus.cols());
    for (Index j = 0; j < sample.focus.cols(); ++j) {
      CHECK(variance.dof[j] == Approx(reference.dof[j]).epsilon(kAgreement));
    }
  }
  return largest;
}

}  // namespace mcsim::test
