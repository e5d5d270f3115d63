#pragma once

#include <span>
#include <vector>

#include "core/simd/kernels.hpp"

namespace mcsim {

/// Member by member: a whole entry would be read back before its parts were stored, which stalls.
inline void append(std::vector<SparseEntry>& entries, int row, int col, double value) {
  SparseEntry& entry = entries.emplace_back();
  entry.row = row;
  entry.col = col;
  entry.value = value;
}

/// A sparse matrix by rows.
class SparseRows {
 public:
  using Entry = SparseEntry;

  /// Entries keep their order within a row.
  void assign(Index rows, const std::vector<Entry>& entries);
  /// Or they are added row by row.
  void clear() {
    starts_.assign(1, 0);
    entries_.clear();
  }
  void add(int col, double value) { entries_.push_back({static_cast<int>(rows()), col, value}); }
  void end_row() { starts_.push_back(std::ssize(entries_)); }

  [[nodiscard]] Index rows() const { return std::ssize(starts_) - 1; }
  [[nodiscard]] std::span<const Entry> row(Index i) const {
    return {entries_.data() + starts_[i], entries_.data() + starts_[i + 1]};
  }
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }

  /// `count` rows from `first` on, for a kernel.
  [[nodiscard]] SparseView view(Index count, Index first = 0) const {
    return {starts_.data() + first, entries_.data(), count};
  }

 private:
  std::vector<Index> starts_;
  std::vector<Entry> entries_;
};

}  // namespace mcsim
