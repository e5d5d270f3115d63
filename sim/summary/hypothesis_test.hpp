#pragma once

#include "core/inference/test_result.hpp"
#include "sim/study/manifest.hpp"

namespace mcsim {

/// One of the tests that a study reports: one of a cell's targets, by one method. It reads whatever
/// fields the method stores.
class HypothesisTest {
 public:
  /// A false null: the truth plus `shift`, which is the study's alternative of this number, from 1.
  struct Null {
    double shift;
    std::size_t number;
  };
  static constexpr Null kTrueNull{0, 0};

  struct Decision {
    double statistic;  ///< The larger, the more against the null; from a stored p, 1 - p.
    bool rejects;
  };

  /// `is_own_level` says that alpha is the one at which the study was run.
  HypothesisTest(const CellInfo& cell, const RecordLayout& layout, std::size_t target,
                 std::size_t method, double alpha, bool is_own_level);

  [[nodiscard]] std::size_t target() const { return target_; }
  [[nodiscard]] std::size_t method() const { return method_; }
  [[nodiscard]] bool joint() const { return restrictions_ > 0; }
  /// Otherwise it stores p-values, intervals or both.
  [[nodiscard]] bool has_variance() const { return slot_.p == 0 && slot_.interval == 0; }
  [[nodiscard]] bool has_p() const { return has_variance() || slot_.p != 0; }
  [[nodiscard]] bool has_estimate() const { return slot_.estimate != 0; }
  [[nodiscard]] bool has_own_estimate() const { return slot_.has_own_estimate; }
  /// A method without a variance stores its intervals at the run's own level alone.
  [[nodiscard]] bool has_widths() const { return has_widths_; }

  [[nodiscard]] Status status(const Record& record) const { return record.status(slot_); }
  /// As far as the method is concerned, which may do without least squares.
  [[nodiscard]] bool is_identified(const Record& record) const {
    return record.identified() || !slot_.needs_fit;
  }
  [[nodiscard]] bool applies(const Record& record) const {
    return is_identified(record) && status(record) != Status::undefined &&
           status(record) != Status::negative_dropped;
  }
  /// It applies, and not just by counting a variance that is not positive as a rejection.
  [[nodiscard]] bool answers(const Record& record) const {
    return applies(record) && (!has_variance() || std::isfinite(on(record).statistic));
  }
  [[nodiscard]] double estimate(const Record& record) const {
    return record.number_or(slot_.estimate, std::nan(""));
  }
  [[nodiscard]] double truth(const Record& record) const {
    return record.number_or(slot_.truth, truth_);
  }
  [[nodiscard]] double error(const Record& record) const {
    return estimate(record) - truth(record);
  }
  /// It may be negative.
  [[nodiscard]] double variance(const Record& record) const {
    return record.number(slot_.variance);
  }
  /// Infinite for the normal distribution.
  [[nodiscard]] double dof(const Record& record) const {
    return record.number_or(slot_.dof, kNormalDof);
  }
  /// For the true null; NaN if the method has intervals alone.
  [[nodiscard]] double p(const Record& record) const {
    return has_variance() ? on(record).p() : record.number_or(slot_.p, std::nan(""));
  }
  /// For the true null. It spares the critical value, which may differ in every draw.
  [[nodiscard]] double statistic(const Record& record) const {
    return has_variance() ? on(record).statistic : 1 - p(record);
  }
  /// It rejects where the variance is zero or negative, or the covariance not positive definite.
  Decision decide(const Record& record, Null null = kTrueNull) {
    if (!has_p()) return {std::nan(""), misses_truth(record)};
    if (!has_variance()) {
      const double p = record.number(slot_.p, null.number);
      return {1 - p, p <= alpha_};
    }
    const TestResult test = on(record, null.shift);
    return {test.statistic, test.rejects(level_)};
  }
  /// The hull of the nulls that are not rejected. An end may be infinite; both are NaN if none is.
  std::pair<double, double> interval(const Record& record) {
    if (slot_.interval != 0)
      return {record.number(slot_.interval), record.number(slot_.interval, 1)};
    if (!has_variance()) return {std::nan(""), std::nan("")};
    const double margin = on(record).margin(level_);
    return {estimate(record) - margin, estimate(record) + margin};
  }
  bool misses_truth(const Record& record) {
    const auto [low, high] = interval(record);
    return !(low <= truth(record) && truth(record) <= high);
  }
  double width(const Record& record) {
    if (has_variance())
      return 2 * (level_.critical({dof(record)}) * TestResult::standard_error(variance(record)));
    const auto [low, high] = interval(record);
    return std::isnan(low) ? 0 : high - low;
  }
  /// Only with a variance.
  [[nodiscard]] TestResult on(const Record& record, double shift = 0) const {
    if (!joint())
      return TestResult::of_coefficient(error(record) - shift, variance(record), dof(record));
    const auto wald = [&](std::size_t position) { return record.number(slot_.wald, position); };
    return TestResult::joint(wald(3) * WaldCurve{wald(0), wald(1), wald(2)}.at(shift),
                             restrictions_, dof(record));
  }
  Level& level() { return level_; }

 private:
  std::size_t target_;
  std::size_t method_;
  RecordLayout::Slot slot_;
  Index restrictions_ = 0;  // of a joint test
  double truth_ = 0;
  double alpha_;
  Level level_;
  bool has_widths_;
};

/// By target of the cell, with the joint tests last, and then by method.
std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha);

}  // namespace mcsim
