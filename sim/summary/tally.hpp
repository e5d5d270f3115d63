#pragma once

#include <array>

#include "sim/summary/hypothesis_test.hpp"
#include "sim/summary/moments.hpp"

namespace mcsim {

/// The t statistics are counted in bins of equal width from -kWidestT to kWidestT.
inline constexpr int kTBins = 30;
inline constexpr double kWidestT = 4.5;  // a normal passes it in 1 draw of 150,000

struct PowerPoint {
  double alternative = 0;
  Measure raw;
  Measure size_adjusted;
};

/// Counts in bins of equal width. There are none unless they are wanted.
struct Histogram {
  double origin = 0;
  double width = 0;
  std::vector<Count> counts{};
};

/// How one test fared in one cell.
struct Performance {
  /// False for a target that only other cells have, and for a bootstrap's implied joint test.
  bool asked = false;
  Count used = 0;      ///< Replications in which the test exists.
  Count answered = 0;  ///< Those of them in which its variance, if it has one, is positive.
  Count unidentified = 0;
  Count contradicted = 0;  ///< Replications in which its p-value and its interval decide otherwise.
  Measure rejection_rate;
  Measure ci_width;
  Measure median_ci_width;
  Measure undefined_rate;
  Measure negative_rate;
  double unbounded_rate = 0;  ///< Of the intervals; above 0, their mean width is infinite.
  Measure bias;
  Measure empirical_se;
  Measure se_ratio;
  Measure mean_se;
  // Of the estimate's errors.
  Measure rmse;
  Measure median_bias;
  Measure median_abs_error;
  Measure error_q25;
  Measure error_q75;
  Histogram errors;
  std::array<Count, kTBins> t_counts{};
  std::vector<PowerPoint> power;
};

/// Accumulates one test over a cell's replications, in constant memory.
class Tally {
 public:
  Tally(const HypothesisTest& test, Count group_size) : test_(test), group_size_(group_size) {}

  void add(const Record& record);
  [[nodiscard]] Performance result() const;

 private:
  enum : int { kRejects, kWidth, kError, kSquaredError, kVariance, kMeasures };
  enum : int { kUndefined, kNegative, kEvents };
  void add_estimate(const Record& record, Count group, double rejects, double width,
                    double variance);
  void add_spread(Performance& result) const;
  [[nodiscard]] Measure root_mean_squared_error() const;

  HypothesisTest test_;
  Count group_size_;
  GroupedMoments<kMeasures> moments_;
  GroupedMoments<kEvents> events_;
  GroupedMoments<1> standard_errors_;
  double first_error_ = 0;
  Count unbounded_ = 0;
  Count not_positive_ = 0;
  Count unidentified_ = 0;
  Count contradicted_ = 0;
  std::array<Count, kTBins> t_counts_{};
};

std::vector<Tally> tallies_of(const Manifest& manifest, std::size_t cell, double alpha);

}  // namespace mcsim
