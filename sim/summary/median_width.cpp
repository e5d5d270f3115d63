// The median's Monte Carlo error is that of the share of widths below it, times the slope of the
// quantile function, which is taken between the order statistics two such errors to either side.

#include "sim/summary/median_width.hpp"

#include "sim/summary/order_statistic.hpp"

namespace mcsim {
namespace {

class MedianWidth {
 public:
  MedianWidth(HypothesisTest test, Count group_size, Performance& result)
      : test_(std::move(test)),
        group_size_(group_size),
        result_(result),
        ranks_(ranks_among(result.used)),
        widths_(ranks_) {}

  [[nodiscard]] bool done() const { return done_; }

  void add(const Record& record) {
    if (done_ || !test_.applies(record)) return;
    const double width = test_.width(record);
    if (!widths_.done()) return widths_.add(width);
    below_.add(record.replication() / group_size_,
               GroupedMoments<1>::Vector(width <= result_.median_ci_width.value ? 1 : 0));
  }

  void end_pass() {
    if (done_) return;
    if (widths_.done()) {
      result_.median_ci_width.mcse *= widening_of(rate_of(below_, 0, true), result_.used);
      done_ = true;
      return;
    }
    widths_.end_pass();
    if (!widths_.done()) return;
    const double slope =
        (widths_.value(3) - widths_.value(0)) / static_cast<double>(ranks_[3] - ranks_[0]);
    result_.median_ci_width = {widths_.value(1) / 2 + widths_.value(2) / 2,
                               slope * std::sqrt(static_cast<double>(result_.used)) / 2};
    done_ = group_size_ == 1;  // Otherwise one more pass tells what sharing the controls costs.
  }

 private:
  static std::vector<Count> ranks_among(Count used) {
    const auto reach = static_cast<Count>(std::sqrt(static_cast<double>(used)));
    return {std::max<Count>((used - 1) / 2 - reach, 0), (used - 1) / 2, used / 2,
            std::min(used / 2 + reach, used - 1)};
  }

  HypothesisTest test_;
  Count group_size_;
  Performance& result_;
  std::vector<Count> ranks_;
  OrderStatistics widths_;
  GroupedMoments<1> below_;
  bool done_ = false;
};

}  // namespace

void add_median_widths(const std::vector<HypothesisTest>& tests, const Settings& settings,
                       const RecordPass& pass, std::span<Performance> performances) {
  share_passes<MedianWidth>(
      tests.size(), pass, [&](std::size_t t, std::vector<MedianWidth>& medians) {
        if (tests[t].has_widths() && performances[t].used > 0)
          medians.emplace_back(tests[t], settings.redraw_controls_every, performances[t]);
      });
}

}  // namespace mcsim
