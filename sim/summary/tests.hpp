#pragma once

#include "sim/store/manifest.hpp"

namespace mcsim {

/// One of the tests that a study reports: a coefficient, or all of them jointly, by one estimator.
class HypothesisTest {
 public:
  static constexpr Index kJoint = -1;

  HypothesisTest(Index coefficient, std::size_t estimator, std::vector<double> truth, double alpha);

  [[nodiscard]] Index coefficient() const { return coefficient_; }
  [[nodiscard]] std::size_t estimator() const { return estimator_; }
  [[nodiscard]] bool joint() const { return coefficient_ == kJoint; }

  [[nodiscard]] bool applies(const Record& record) const {
    return record.identified() && record.status(estimator_) != Status::undefined;
  }
  [[nodiscard]] double error(const Record& record) const {
    return record.estimate(coefficient_) - truth_[coefficient_];
  }
  /// A negative variance counts as zero.
  [[nodiscard]] double variance(const Record& record) const {
    return std::max(record.variance(estimator_, coefficient_), 0.0);
  }
  /// |t|, or the Wald statistic, for the null truth + shift. Infinite where the variance is zero or
  /// negative, or the covariance not positive definite.
  [[nodiscard]] double statistic(const Record& record, double shift = 0) const;
  double critical(const Record& record) {
    if (!joint() && record.dof(estimator_, coefficient_) != dof_) use_dof_of(record);
    return critical_;
  }

 private:
  void use_dof_of(const Record& record);

  Index coefficient_;
  std::size_t estimator_;
  std::vector<double> truth_;
  double alpha_;
  double dof_;
  double critical_;
};

/// By coefficient, with the joint test last if there are several, and then by estimator.
std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha);

}  // namespace mcsim
