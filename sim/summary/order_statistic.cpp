#include "sim/summary/order_statistic.hpp"

#include <bit>

namespace mcsim {

void OrderStatistic::add(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  if (value_ || (free_bits_ < 64 && bits >> free_bits_ != prefix_)) return;
  ++counts_[(bits >> (free_bits_ - kDigitBits)) % counts_.size()];
  if (kept_.size() <= kMostKept) kept_.push_back(value);
}

void OrderStatistic::end_pass() {
  if (value_) return;
  if (kept_.size() <= kMostKept) {
    std::nth_element(kept_.begin(), kept_.begin() + rank_, kept_.end());
    value_ = kept_.at(rank_);
    return;
  }
  std::size_t digit = 0;
  while (rank_ >= counts_.at(digit)) rank_ -= counts_[digit++];
  prefix_ = prefix_ << kDigitBits | digit;
  free_bits_ -= kDigitBits;
  if (free_bits_ == 0) value_ = std::bit_cast<double>(prefix_);
  std::fill(counts_.begin(), counts_.end(), 0);
  kept_.clear();
}

}  // namespace mcsim
