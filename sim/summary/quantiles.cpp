// A quantile lies between two order statistics, as in R. Its Monte Carlo error is that of the share
// of values below it, times the slope of the quantile function, which is taken between the order
// statistics two such errors to either side.

#include "sim/summary/quantiles.hpp"

#include <map>

#include "sim/summary/order_statistic.hpp"

namespace mcsim {
namespace {

enum class Measured : std::uint8_t { width, error, absolute_error };

struct WantedQuantile {
  double probability;
  Measure Performance::*measure;
};

const std::vector<WantedQuantile>& quantiles_wanted(Measured quantity) {
  static const std::array<std::vector<WantedQuantile>, 3> wanted{
      {{{0.5, &Performance::median_ci_width}},
       {{0.25, &Performance::error_q25},
        {0.5, &Performance::median_bias},
        {0.75, &Performance::error_q75}},
       {{0.5, &Performance::median_abs_error}}}};
  return wanted.at(static_cast<std::size_t>(quantity));
}

/// The quantiles of one quantity of one test.
class QuantileReader {
 public:
  QuantileReader(const HypothesisTest& test, Measured quantity, Count group_size,
                 Performance& result)
      : test_(test),
        quantity_(quantity),
        wanted_(quantiles_wanted(quantity)),
        group_size_(group_size),
        result_(result),
        ranks_(ranks_wanted()),
        values_(ranks_),
        below_(wanted_.size()) {}

  [[nodiscard]] bool done() const { return done_; }

  void add(const Record& record) {
    if (done_ || !test_.applies(record)) return;
    const double value = quantity_ == Measured::width   ? test_.width(record)
                         : quantity_ == Measured::error ? test_.error(record)
                                                        : std::abs(test_.error(record));
    if (!values_.done()) return values_.add(value);
    for (std::size_t k = 0; k < wanted_.size(); ++k) {
      below_[k].add(record.replication() / group_size_,
                    GroupedMoments<1>::Vector(value <= measure(k).value ? 1 : 0));
    }
  }

  void end_pass() {
    if (done_) return;
    if (values_.done()) {
      for (std::size_t k = 0; k < wanted_.size(); ++k)
        measure(k).mcse *= widening_of(rate_of(below_[k], 0, true), result_.used);
      done_ = true;
      return;
    }
    values_.end_pass();
    if (!values_.done()) return;
    for (std::size_t k = 0; k < wanted_.size(); ++k) measure(k) = quantile(k);
    done_ = group_size_ == 1;  // Otherwise one more pass tells what sharing the controls costs.
  }

 private:
  enum : std::size_t { kFarBelow, kBelow, kAbove, kFarAbove, kRanks };

  Measure& measure(std::size_t k) { return result_.*wanted_[k].measure; }
  [[nodiscard]] double place_of(double p) const {
    return p * static_cast<double>(result_.used - 1);
  }
  /// The standard deviation of the number of values below the quantile.
  [[nodiscard]] double spread_of(double p) const {
    return std::sqrt(static_cast<double>(result_.used) * p * (1 - p));
  }

  [[nodiscard]] std::vector<Count> ranks_wanted() const {
    std::vector<Count> ranks;
    for (const auto& [p, member] : wanted_) {
      const auto below = static_cast<Count>(place_of(p));
      const auto above = static_cast<Count>(std::ceil(place_of(p)));
      const auto reach = static_cast<Count>(2 * spread_of(p));
      ranks.insert(ranks.end(), {std::max<Count>(below - reach, 0), below, above,
                                 std::min(above + reach, result_.used - 1)});
    }
    return ranks;
  }

  [[nodiscard]] Measure quantile(std::size_t k) const {
    const double p = wanted_[k].probability;
    const auto value = [&](std::size_t which) { return values_.value(k * kRanks + which); };
    const double share = place_of(p) - std::floor(place_of(p));
    const double slope =
        (value(kFarAbove) - value(kFarBelow)) /
        static_cast<double>(ranks_[k * kRanks + kFarAbove] - ranks_[k * kRanks + kFarBelow]);
    return {share == 0 ? value(kBelow) : (1 - share) * value(kBelow) + share * value(kAbove),
            slope * spread_of(p)};
  }

  HypothesisTest test_;
  Measured quantity_;
  const std::vector<WantedQuantile>& wanted_;
  Count group_size_;
  Performance& result_;
  std::vector<Count> ranks_;
  OrderStatistics values_;
  std::vector<GroupedMoments<1>> below_;
  bool done_ = false;
};

}  // namespace

void add_quantiles(const std::vector<HypothesisTest>& tests, const Settings& settings,
                   Count identified, const RecordPass& pass, std::span<Performance> performances) {
  // The methods that take the fit's estimate in every draw have the same errors.
  std::map<std::size_t, std::size_t> first_by_target;
  std::vector<std::size_t> like(tests.size());
  share_passes<
      QuantileReader>(tests.size(), pass, [&](std::size_t t, std::vector<QuantileReader>& readers) {
    const HypothesisTest& test = tests[t];
    Performance& result = performances[t];
    like[t] = t;
    if (test.joint() || result.used == 0) return;
    if (test.has_estimate() && !test.has_own_estimate() && result.used == identified)
      like[t] = first_by_target.try_emplace(test.target(), t).first->second;
    for (const Measured quantity : {Measured::width, Measured::error, Measured::absolute_error}) {
      if (quantity == Measured::width ? test.has_widths() : test.has_estimate() && like[t] == t)
        readers.emplace_back(test, quantity, settings.redraw_controls_every, result);
    }
  });
  for (std::size_t t = 0; t < tests.size(); ++t) {
    for (const Measured quantity : {Measured::error, Measured::absolute_error}) {
      for (const auto& [p, measure] : quantiles_wanted(quantity))
        performances[t].*measure = performances[like[t]].*measure;
    }
  }
}

}  // namespace mcsim
