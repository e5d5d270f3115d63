#pragma once

// Who could have had whose treatment. Each unit has a history of the assigned column, which without
// a time column is one value, and the units of a stratum may exchange their histories.

#include <random>

#include "core/fit/partition.hpp"
#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"

namespace mcsim {

/// An assignment: each unit's history, as the place where it starts in Exchange::values().
using Histories = std::vector<int>;

class Exchange {
 public:
  /// Throws InputError if the units' histories cannot be exchanged.
  Exchange(const AssignmentColumns& columns, const Table& table);

  /// Without `by`, each row is one.
  [[nodiscard]] const Partition& units() const { return units_; }
  [[nodiscard]] const Histories& real() const { return real_; }
  /// The distinct assignments, which may be too many for a double.
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] Index strata() const { return std::ssize(strata_); }

  /// The distinct histories end to end, with the column's distinct values numbered from 0.
  [[nodiscard]] const std::vector<int>& values() const { return values_; }
  /// Each row's place in its unit's history.
  [[nodiscard]] const std::vector<int>& places() const { return places_; }
  /// For each of the distinct values, a row that has it.
  [[nodiscard]] const std::vector<Index>& examples() const { return examples_; }
  /// Where in values() a row finds its own.
  [[nodiscard]] int place_at(const Histories& histories, Index row) const {
    return histories[units_.numbers()[row]] + places_[row];
  }
  /// For each row, one whose real value it has under these histories.
  [[nodiscard]] std::vector<Index> donors(const Histories& histories) const;

 private:
  friend class Reassignments;
  struct Stratum {
    std::vector<int> units;
    int commonest = 0;        ///< Of its histories.
    std::vector<int> rest{};  ///< The others, with their repeats.
  };

  void count_assignments();

  Partition units_;
  Histories real_;
  std::vector<Stratum> strata_;
  std::vector<int> values_;
  std::vector<int> places_;
  std::vector<Index> examples_;
  double count_ = 1;
};

/// All distinct assignments in turn if there are at most `wanted`, and else so many at random.
class Reassignments {
 public:
  /// The exchange must outlive it.
  Reassignments(const Exchange& exchange, Index wanted, std::uint64_t seed);

  [[nodiscard]] bool enumerates() const { return enumerates_; }
  [[nodiscard]] Index count() const { return count_; }
  /// It lasts until the next call.
  const Histories& next();

 private:
  std::size_t below(std::size_t bound);

  std::vector<Exchange::Stratum> strata_;
  bool enumerates_;
  Index count_;
  std::mt19937_64 engine_;
  std::optional<std::uint32_t> spare_bits_;
  Histories histories_;
};

}  // namespace mcsim
