#pragma once

#include <array>
#include <vector>

#include "sim/study/settings.hpp"

namespace mcsim {

/// Finds the values of given ranks exactly, in constant memory, from repeated passes over the same
/// values. Each double has a whole number as its key, and each pass narrows a range of keys around
/// each rank, until few enough values lie in it to be kept.
class OrderStatistics {
 public:
  /// Rank 0 is the least. They must be below the number of values, of which none may be NaN.
  explicit OrderStatistics(const std::vector<Count>& ranks);

  void add(double value) {
    waiting_[waiting_count_++] = value;
    if (waiting_count_ == waiting_.size()) place_waiting();
  }
  void end_pass();
  [[nodiscard]] bool done() const { return searches_.empty(); }
  /// Of the rank at that position, once it is done.
  [[nodiscard]] double value(std::size_t position) const { return values_[position]; }

 private:
  struct Target {
    std::size_t position;
    Count rank;  ///< Among the values of its search.
  };

  /// Ranks whose values are known to lie between the same two keys.
  struct Search {
    std::uint64_t low;
    std::uint64_t high;
    std::vector<Target> targets{};
    std::vector<std::uint64_t> kept{};
    /// Once there are too many to keep. The bins are equal in the values from `origin` on, with all
    /// that lies beyond in the outer two; or, without `bins_per_unit`, equal in the keys.
    std::vector<Count> counts{};
    double origin = 0;
    double bins_per_unit = 0;
    unsigned bin_bits = 0;

    [[nodiscard]] std::size_t bin_of(std::uint64_t key) const;
    void start_counting();
    /// The least key that lies in none of the first so many bins.
    [[nodiscard]] std::uint64_t first_key_past(std::size_t bins) const;
  };

  void place_waiting();

  // Values are placed many at a time, so that a search's counts stay in the cache.
  std::array<double, 256> waiting_{};
  std::size_t waiting_count_ = 0;
  std::vector<Search> searches_;
  std::vector<double> values_;
};

}  // namespace mcsim
