#pragma once

#include "core/inference/test_result.hpp"
#include "sim/study/manifest.hpp"

namespace mcsim {

/// One of the tests that a study reports: a coefficient, or all of them jointly, by one estimator.
class HypothesisTest {
 public:
  static constexpr Index kJoint = -1;

  /// A false null: the truth plus `shift`, which is the study's alternative of this number, from 1.
  struct Null {
    double shift;
    Index number;
  };
  static constexpr Null kTrueNull{0, 0};

  struct Decision {
    double statistic;  ///< The larger, the more against the null; for a bootstrap, 1 - p.
    bool rejects;
  };

  HypothesisTest(Index coefficient, std::size_t estimator, std::vector<double> truth, double alpha,
                 const Settings& settings)
      : coefficient_(coefficient),
        estimator_(estimator),
        truth_(std::move(truth)),
        alpha_(alpha),
        level_(alpha),
        joint_is_f_(settings.estimators[estimator].joint_is_f),
        is_bootstrap_(settings.estimators[estimator].is_bootstrap()),
        has_widths_(!joint() && (!is_bootstrap_ || alpha == settings.alpha)) {}

  [[nodiscard]] Index coefficient() const { return coefficient_; }
  [[nodiscard]] std::size_t estimator() const { return estimator_; }
  [[nodiscard]] bool joint() const { return coefficient_ == kJoint; }
  [[nodiscard]] bool is_bootstrap() const { return is_bootstrap_; }
  /// A bootstrap stores its intervals at the run's own level alone.
  [[nodiscard]] bool has_widths() const { return has_widths_; }

  [[nodiscard]] bool applies(const Record& record) const {
    return record.identified() && record.status(estimator_) != Status::undefined &&
           !(joint() && std::isnan(record.joint_reference(estimator_, joint_is_f_).scale));
  }
  [[nodiscard]] double error(const Record& record) const {
    return record.estimate(coefficient_) - record.truth(coefficient_, truth_[coefficient_]);
  }
  /// A negative variance counts as zero.
  [[nodiscard]] double variance(const Record& record) const {
    return std::max(record.variance(estimator_, coefficient_), 0.0);
  }
  /// For the true null. It spares the critical value, which may differ in every draw.
  [[nodiscard]] double statistic(const Record& record) const {
    return is_bootstrap_ ? 1 - record.p(estimator_, coefficient_, kTrueNull.number)
                         : on(record).statistic;
  }
  /// It rejects where the variance is zero or negative, or the covariance not positive definite.
  Decision decide(const Record& record, Null null = kTrueNull) {
    if (is_bootstrap_) {
      const double p = record.p(estimator_, coefficient_, null.number);
      return {1 - p, p <= alpha_};
    }
    const TestResult test = on(record, null.shift);
    return {test.statistic, test.rejects(level_)};
  }
  /// Of the interval; a bootstrap's may be infinite.
  double width(const Record& record) {
    if (!is_bootstrap_) return 2 * on(record).margin(level_);
    const auto [low, high] = record.interval(estimator_, coefficient_);
    return high - low;
  }
  /// Not for a bootstrap.
  [[nodiscard]] TestResult on(const Record& record, double shift = 0) const {
    if (joint()) {
      const auto [scale, dof] = record.joint_reference(estimator_, joint_is_f_);
      return TestResult::joint(scale * record.wald(estimator_, truth_, shift), std::ssize(truth_),
                               dof);
    }
    return TestResult::of_coefficient(error(record) - shift, variance(record),
                                      record.dof(estimator_, coefficient_));
  }
  Level& level() { return level_; }

 private:
  Index coefficient_;
  std::size_t estimator_;
  std::vector<double> truth_;
  double alpha_;
  Level level_;
  bool joint_is_f_;
  bool is_bootstrap_;
  bool has_widths_;
};

/// By coefficient of the cell, with the joint test last if there are several, and then by
/// estimator. A bootstrap has no joint test.
std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha);

}  // namespace mcsim
