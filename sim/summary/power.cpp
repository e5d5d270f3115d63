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

struct CriticalValues {
  double lower;
  double middle;
  double upper;
};

CriticalValues simulated_critical_values(const HypothesisTest& test, Count used, double alpha,
                                         const RecordPass& pass) {
  const auto rejections = static_cast<Count>(alpha * static_cast<double>(used) + 1e-9);
  const Count rank = used - 1 - rejections;
  // Four standard errors of the number of rejections.
  const auto reach =
      1 + static_cast<Count>(4 * std::sqrt(alpha * (1 - alpha) * static_cast<double>(used)));
  std::array quantiles{OrderStatistic(std::max<Count>(rank - reach, 0)), OrderStatistic(rank),
                       OrderStatistic(std::min(rank + reach, used - 1))};
  while (!std::all_of(quantiles.begin(), quantiles.end(), [](auto& q) { return q.value(); })) {
    pass([&](const Record& record) {
      if (!test.applies(record)) return;
      const double statistic = test.statistic(record);
      for (OrderStatistic& quantile : quantiles) quantile.add(statistic);
    });
    for (OrderStatistic& quantile : quantiles) quantile.end_pass();
  }
  return {quantiles[0].value().value(), quantiles[1].value().value(), quantiles[2].value().value()};
}

}  // namespace

std::vector<PowerPoint> power_curve(HypothesisTest test, Count used, const Settings& settings,
                                    double alpha, const RecordPass& pass) {
  std::vector<PowerPoint> curve;
  for (const double alternative : settings.alternatives) curve.push_back({alternative, {}, {}});
  if (used == 0 || curve.empty()) return curve;

  enum : int { kRaw, kAdjusted, kNull, kAlternativeNear, kNullNear, kMeasures };
  const CriticalValues c = simulated_critical_values(test, used, alpha, pass);
  const auto above = [](double statistic, double critical) {
    return statistic > critical ? 1.0 : 0.0;
  };
  const auto near = [&](double statistic) {
    return above(statistic, c.lower) - above(statistic, c.upper);
  };
  std::vector<GroupedMoments<kMeasures>> moments(curve.size());
  pass([&](const Record& record) {
    if (!test.applies(record)) return;
    const double null = test.statistic(record);
    for (std::size_t a = 0; a < curve.size(); ++a) {
      const double statistic = test.statistic(record, curve[a].alternative);
      moments[a].add(record.replication() / settings.redraw_controls_every,
                     {above(statistic, test.critical(record)), above(statistic, c.middle),
                      above(null, c.middle), near(statistic), near(null)});
    }
  });
  for (std::size_t a = 0; a < curve.size(); ++a) {
    curve[a].raw = rate_of(moments[a], kRaw, settings.redraw_controls_every > 1);
    // With more than alpha of the variances negative, no critical value gives the level.
    if (std::isinf(c.middle)) continue;
    const double slope = moments[a].mean(kAlternativeNear) / moments[a].mean(kNullNear);
    curve[a].size_adjusted = {moments[a].mean(kAdjusted),
                              moments[a].standard_error({0, 1, -slope, 0, 0})};
  }
  return curve;
}

}  // namespace mcsim
