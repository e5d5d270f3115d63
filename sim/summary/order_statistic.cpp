#include "sim/summary/order_statistic.hpp"

#include <bit>
#include <cmath>
#include <span>
#include <utility>

namespace mcsim {
namespace {

constexpr std::size_t kMostKeptValues = 10'000;  // so the default study needs one pass
constexpr unsigned kBinCountBits = 12;           // and one of ten million draws two or three
constexpr std::uint64_t kBinCount = 1U << kBinCountBits;
constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63U;

/// Keys are in the order of their values.
std::uint64_t key_of(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);
  return bits ^ ((0 - (bits >> 63U)) | kSignBit);
}

double value_of_key(std::uint64_t key) {
  return std::bit_cast<double>(key ^ (((key >> 63U) - 1) | kSignBit));
}

}  // namespace

OrderStatistics::OrderStatistics(const std::vector<Count>& ranks)
    : searches_{{key_of(-HUGE_VAL), key_of(HUGE_VAL)}}, values_(ranks.size()) {
  std::vector<Target>& targets = searches_[0].targets;
  for (std::size_t k = 0; k < ranks.size(); ++k) targets.push_back({k, ranks[k]});
  std::ranges::sort(targets, {}, &Target::rank);
}

std::size_t OrderStatistics::Search::bin_of(std::uint64_t key) const {
  if (bins_per_unit == 0) return (key - low) >> bin_bits;
  const double place = (value_of_key(key) - origin) * bins_per_unit;
  return static_cast<std::size_t>(std::clamp(place, 0.0, static_cast<double>(kBinCount - 1)));
}

// At first the bins divide the values seen so far evenly, but for the extremes. A later search
// divides its keys, so that its range shrinks whatever the values are.
void OrderStatistics::Search::start_counting() {
  bin_bits = static_cast<unsigned>(std::bit_width((high - low) >> kBinCountBits));
  if (low == key_of(-HUGE_VAL) && high == key_of(HUGE_VAL)) {
    const auto spare = std::ssize(kept) / 100;
    std::nth_element(kept.begin(), kept.begin() + spare, kept.end());
    origin = value_of_key(kept[spare]);
    std::nth_element(kept.begin(), kept.end() - 1 - spare, kept.end());
    const double scale = kBinCount / (value_of_key(*(kept.end() - 1 - spare)) - origin);
    if (std::isnormal(scale)) bins_per_unit = scale;
  }
  counts.resize(kBinCount);
  for (const std::uint64_t key : kept) ++counts[bin_of(key)];
  kept = {};
}

std::uint64_t OrderStatistics::Search::first_key_past(std::size_t bins) const {
  std::uint64_t first = low;
  for (std::uint64_t end = high + 1; first < end;) {
    const std::uint64_t middle = first + (end - first) / 2;
    if (bin_of(middle) < bins) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  return first;
}

void OrderStatistics::place_waiting() {
  const std::span values(waiting_.data(), std::exchange(waiting_count_, 0));
  for (Search& search : searches_) {
    const std::uint64_t low = search.low;
    const std::uint64_t range = search.high - low;
    for (const double value : values) {
      const std::uint64_t key = key_of(value);
      if (key - low > range) continue;
      if (!search.counts.empty()) {
        ++search.counts[search.bin_of(key)];
        continue;
      }
      search.kept.push_back(key);
      if (search.kept.size() > kMostKeptValues) search.start_counting();
    }
  }
}

void OrderStatistics::end_pass() {
  place_waiting();
  std::vector<Search> next;
  for (Search& search : searches_) {
    auto unsorted = search.kept.begin();
    for (auto [position, rank] : search.targets) {
      if (search.counts.empty()) {
        std::nth_element(unsorted, search.kept.begin() + rank, search.kept.end());
        unsorted = search.kept.begin() + rank;
        values_[position] = value_of_key(search.kept.at(rank));
        continue;
      }
      std::size_t bin = 0;
      while (rank >= search.counts.at(bin)) rank -= search.counts[bin++];
      const Search narrower{search.first_key_past(bin), search.first_key_past(bin + 1) - 1};
      values_[position] = value_of_key(narrower.low);
      if (narrower.low == narrower.high) continue;
      if (next.empty() || next.back().low != narrower.low) next.push_back(narrower);
      next.back().targets.push_back({position, rank});
    }
  }
  searches_ = std::move(next);
}

}  // namespace mcsim
