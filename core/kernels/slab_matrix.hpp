#pragma once

#include "core/kernels/compensated_sum.hpp"
#include "core/kernels/crew.hpp"
#include "core/kernels/lanes.hpp"
#include "core/kernels/sparse_rows.hpp"

namespace mcsim {

/// Adds up the terms of one row of a sparse matrix. Its compensated sums keep a collinear column's
/// pivot near zero, even over millions of terms.
class RowSums {
 public:
  void add(int col, double term) {
    int& place = places_[col];
    if (place < 0) {
      place = static_cast<int>(sums_.size());
      sums_.push_back({col, {}});
    }
    sums_[place].second += term;
  }

 private:
  friend class SlabMatrix;
  std::vector<int> places_;  // by column; -1 if it has no sum yet
  std::vector<std::pair<int, CompensatedSum>> sums_;
};

/// A symmetric sparse matrix with both its triangles, in slabs of rows. Threads build and multiply
/// it a slab at a time.
class SlabMatrix {
 public:
  static constexpr Index kSlab = 1024;

  /// `add_row(i, sums)` adds the terms of row i. False if the entries pass `most`.
  bool build(Index order, double most, Crew& crew,
             const std::function<void(Index, RowSums&)>& add_row);

  [[nodiscard]] Index order() const { return diagonal_.size(); }
  [[nodiscard]] Index slabs() const { return std::ssize(slabs_); }
  /// Those off the diagonal.
  [[nodiscard]] double entries() const { return entries_; }
  [[nodiscard]] const Eigen::ArrayXd& diagonal() const { return diagonal_; }
  /// Without the diagonal, and in no order.
  [[nodiscard]] std::span<const SparseEntry> row(Index i) const {
    return slabs_[i / kSlab].row(i % kSlab);
  }

  /// y = A x, in the rows of one slab.
  void multiply_slab(Index slab, const Lanes& x, Lanes y) const;
  void multiply(const Lanes& x, const Lanes& y, Crew& crew) const {
    crew.for_each(slabs(), [&](Index slab, int /*hand*/) { multiply_slab(slab, x, y); });
  }

 private:
  std::vector<SparseRows> slabs_;
  Eigen::ArrayXd diagonal_;
  double entries_ = 0;
};

}  // namespace mcsim
