#include "sim/summary/tally.hpp"

namespace mcsim {

[[gnu::flatten]] void Tally::add(const Record& record) {
  if (!test_.is_identified(record)) {
    ++unidentified_;
    return;
  }
  const Count group = group_size_ > 1 ? record.replication() / group_size_ : record.replication();
  const Status status = test_.status(record);
  const double undefined = status == Status::undefined || status == Status::fallback ? 1 : 0;
  const bool was_negative =
      status == Status::negative_dropped || status == Status::negative_replaced;
  if (!test_.applies(record)) return events_.add(group, {undefined, was_negative ? 1 : 0});
  if (!test_.has_variance()) {
    events_.add(group, {0, 0});
    const bool rejects = test_.decide(record).rejects;
    if (test_.joint()) return moments_.add(group, {rejects ? 1.0 : 0.0, 0, 0, 0, 0});
    const double width = test_.width(record);
    unbounded_ += std::isinf(width) ? 1 : 0;
    contradicted_ += test_.has_widths() && rejects != test_.misses_truth(record) ? 1 : 0;
    return add_estimate(record, group, rejects ? 1 : 0, std::isinf(width) ? 0 : width, 0);
  }

  const TestResult test = test_.on(record);
  not_positive_ += std::isfinite(test.statistic) ? 0 : 1;
  const double rejects = test.rejects(test_.level()) ? 1 : 0;
  if (test_.joint()) {
    events_.add(group, {undefined, was_negative || std::isinf(test.statistic) ? 1 : 0});
    return moments_.add(group, {rejects, 0, 0, 0, 0});
  }
  const double variance = test_.variance(record);
  events_.add(group, {undefined, was_negative || variance < 0 ? 1 : 0});
  standard_errors_.add(group, GroupedMoments<1>::Vector(test.se));

  add_estimate(record, group, rejects, 2 * test.margin(test_.level()), std::max(variance, 0.0));
  const double bin =
      (std::copysign(test.statistic, test_.error(record)) + kWidestT) * (kTBins / (2 * kWidestT));
  if (bin >= 0 && bin < kTBins) ++t_counts_[static_cast<std::size_t>(bin)];
}

void Tally::add_estimate(const Record& record, Count group, double rejects, double width,
                         double variance) {
  const double error = test_.has_estimate() ? test_.error(record) : 0;
  if (moments_.count() == 0) first_error_ = error;
  const double shifted = error - first_error_;
  moments_.add(group, {rejects, width, shifted, shifted * shifted, variance});
}

Performance Tally::result() const {
  const bool grouped = group_size_ > 1;
  Performance result;
  result.asked = true;
  result.used = moments_.count();
  result.answered = result.used - not_positive_;
  result.unidentified = unidentified_;
  result.contradicted = contradicted_;
  // An interval alone tells nothing of another level than its own.
  if (test_.has_p() || test_.has_widths())
    result.rejection_rate = rate_of(moments_, kRejects, grouped);
  result.undefined_rate = rate_of(events_, kUndefined, grouped);
  result.negative_rate = rate_of(events_, kNegative, grouped);
  if (test_.joint()) return result;
  result.t_counts = t_counts_;
  if (test_.has_widths() && unbounded_ > 0) {
    result.unbounded_rate = static_cast<double>(unbounded_) / static_cast<double>(result.used);
    result.ci_width.value = HUGE_VAL;
  } else if (test_.has_widths()) {
    result.ci_width = {moments_.mean(kWidth), moments_.standard_error(kWidth)};
  }
  if (!test_.has_estimate()) return result;
  result.bias = {first_error_ + moments_.mean(kError), moments_.standard_error(kError)};
  if (moments_.count() > 1) add_spread(result);
  result.rmse = root_mean_squared_error();
  result.mean_se = {standard_errors_.mean(0), standard_errors_.standard_error(0)};
  if (!test_.has_variance()) result.se_ratio = {};
  return result;
}

// The errors are kept less the first one, e, so their mean square is m2 + 2 e m1 + e^2. The root's
// Monte Carlo error follows by the delta method.
Measure Tally::root_mean_squared_error() const {
  const double mean = first_error_ + moments_.mean(kError);
  const double spread = moments_.mean(kSquaredError) - std::pow(moments_.mean(kError), 2);
  const double root = std::sqrt(mean * mean + std::max(spread, 0.0));
  return {root, moments_.standard_error({0, 0, 2 * first_error_, 1, 0}) / (2 * root)};
}

/// The empirical standard error s, and the ratio c = sqrt(mean variance) / s.
void Tally::add_spread(Performance& result) const {
  const auto n = static_cast<double>(moments_.count());
  const double mean = moments_.mean(kError);
  const double spread = std::max(moments_.mean(kSquaredError) - mean * mean, 0.0);
  const double s = std::sqrt(spread * n / (n - 1));
  const double variance = moments_.mean(kVariance);
  const double c = std::sqrt(variance) / s;
  result.empirical_se.value = s;
  result.se_ratio.value = c;
  if (group_size_ == 1) {
    const double of_s = 1 / std::sqrt(2 * (n - 1));
    result.empirical_se.mcse = s * of_s;
    result.se_ratio.mcse =
        c * std::hypot(moments_.standard_error(kVariance) / (2 * variance), of_s);
    return;
  }
  // The delta method, with the gradients of log s and of log c in the means.
  decltype(moments_)::Vector gradient{0, 0, -mean / spread, 1 / (2 * spread), 0};
  result.empirical_se.mcse = s * moments_.standard_error(gradient);
  gradient[kVariance] = -1 / (2 * variance);
  result.se_ratio.mcse = c * moments_.standard_error(gradient);
}

std::vector<Tally> tallies_of(const Manifest& manifest, std::size_t cell, double alpha) {
  std::vector<Tally> tallies;
  for (const HypothesisTest& test : tests_of(manifest, cell, alpha)) {
    tallies.emplace_back(test, manifest.settings.redraw_controls_every);
  }
  return tallies;
}

}  // namespace mcsim
