#include "sim/summary/error_histograms.hpp"

#include <map>

namespace mcsim {

void add_error_histograms(const std::vector<HypothesisTest>& tests, const RecordPass& pass,
                          std::span<Performance> performances) {
  constexpr std::size_t kBins = 40;
  constexpr double kReach = 2;  // in distances between the quartiles; 3.4 sigma for a normal
  if (std::ranges::none_of(tests, &HypothesisTest::has_own_estimate)) return;
  std::map<std::size_t, std::pair<double, double>> ranges;  // by target
  std::vector<std::size_t> counted;
  for (std::size_t t = 0; t < tests.size(); ++t) {
    const double lower = performances[t].error_q25.value;
    const double upper = performances[t].error_q75.value;
    if (!(upper > lower)) continue;
    auto& [low, high] = ranges.try_emplace(tests[t].target(), lower, upper).first->second;
    low = std::min(low, lower - kReach * (upper - lower));
    high = std::max(high, upper + kReach * (upper - lower));
    counted.push_back(t);
  }
  for (const std::size_t t : counted) {
    const auto [low, high] = ranges.at(tests[t].target());
    performances[t].errors = {low, (high - low) / kBins, std::vector<Count>(kBins)};
  }
  pass([&](const Record& record) {
    for (const std::size_t t : counted) {
      if (!tests[t].applies(record)) continue;
      auto& [origin, width, counts] = performances[t].errors;
      const double bin = (tests[t].error(record) - origin) / width;
      if (bin >= 0 && bin < kBins) ++counts[static_cast<std::size_t>(bin)];
    }
  });
}

}  // namespace mcsim
