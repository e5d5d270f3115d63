// Size-adjusted power rejects above c, the simulated 1 - alpha quantile of the statistic under the
// null. As c is itself noisy, the Monte Carlo error is that of the mean of
//
//     1{alternative's statistic > c} - slope * 1{null's statistic > c},
//
// where the slope of power in size is taken between the quantiles on either side of c.

#include "sim/summary/power.hpp"

#include "sim/summary/order_statistic.hpp"

namespace mcsim {
namespace {

std::vector<Count> ranks_around_critical(Count used, double alpha) {
  const double expected = alpha * static_cast<double>(used);
  const Count rank = used - 1 - static_cast<Count>(expected + 1e-9);  // 0.29 * 100 is below 29
  // Four standard errors of the number of rejections.
  const auto reach =
      1 + static_cast<Count>(4 * std::sqrt(alpha * (1 - alpha) * static_cast<double>(used)));
  return {std::max<Count>(rank - reach, 0), std::max<Count>(rank, 0),
          std::min(rank + reach, used - 1)};
}

/// One test's power, from passes that find its critical values and then one that applies them.
class PowerCurve {
 public:
  PowerCurve(const HypothesisTest& test, const Settings& settings, double alpha,
             Performance& result)
      : test_(test),
        settings_(settings),
        result_(result),
        quantiles_(ranks_around_critical(result.used, alpha)),
        moments_(settings.alternatives.size()) {}

  [[nodiscard]] bool done() const { return done_; }

  void add(const Record& record) {
    if (done_ || !test_.applies(record)) return;
    const double null = test_.statistic(record);
    if (!quantiles_.done()) return quantiles_.add(null);
    for (std::size_t a = 0; a < moments_.size(); ++a) {
      const auto shifted = test_.decide(record, {settings_.alternatives[a], a + 1});
      moments_[a].add(record.replication() / settings_.redraw_controls_every,
                      {shifted.rejects ? 1.0 : 0.0, above(shifted.statistic, kMiddle),
                       above(null, kMiddle), near(shifted.statistic), near(null)});
    }
  }

  void end_pass() {
    if (done_) return;
    if (quantiles_.done()) return finish();
    quantiles_.end_pass();
  }

 private:
  enum : int { kRaw, kAdjusted, kNull, kAlternativeNear, kNullNear, kMeasures };
  enum : int { kLower, kMiddle, kUpper };

  [[nodiscard]] double above(double statistic, int quantile) const {
    return statistic > quantiles_.value(quantile) ? 1 : 0;
  }
  [[nodiscard]] double near(double statistic) const {
    return above(statistic, kLower) - above(statistic, kUpper);
  }

  void finish() {
    done_ = true;
    for (std::size_t a = 0; a < moments_.size(); ++a) {
      const auto& moments = moments_[a];
      result_.power[a].raw = rate_of(moments, kRaw, settings_.redraw_controls_every > 1);
      // With more than alpha of the variances negative, no critical value gives the level.
      if (quantiles_.value(kMiddle) == HUGE_VAL) continue;
      const double slope = moments.mean(kAlternativeNear) / moments.mean(kNullNear);
      result_.power[a].size_adjusted = {moments.mean(kAdjusted),
                                        moments.standard_error({0, 1, -slope, 0, 0})};
    }
  }

  HypothesisTest test_;
  const Settings& settings_;
  Performance& result_;
  OrderStatistics quantiles_;
  std::vector<GroupedMoments<kMeasures>> moments_;
  bool done_ = false;
};

}  // namespace

void add_power(const std::vector<HypothesisTest>& tests, const Settings& settings, double alpha,
               const RecordPass& pass, std::span<Performance> performances) {
  if (settings.alternatives.empty()) return;
  share_passes<PowerCurve>(tests.size(), pass, [&](std::size_t t, std::vector<PowerCurve>& curves) {
    Performance& result = performances[t];
    for (const double shift : settings.alternatives) result.power.push_back({shift, {}, {}});
    // A user's function gives its p-value for the truth alone.
    const bool has_curve =
        tests[t].has_variance() || !settings.estimators[tests[t].method()].is_function();
    if (result.used > 0 && has_curve) curves.emplace_back(tests[t], settings, alpha, result);
  });
}

}  // namespace mcsim
