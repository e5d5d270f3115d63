#pragma once

// Sparse columns S on top of an absorbed factor with annihilator B. B S is never formed: its row i
// is s_i less the mean of its group, and so
//
//     G = S'B S = S'S - sum over groups of T mean mean'.
//
// With weights, the rows of S are multiplied by their roots, and T and the means are weighted.
// Entries that are constant in their group are left out, since B removes them exactly.

#include <Eigen/SparseCore>

#include "core/kernels/sparse_rows.hpp"
#include "core/projection/grouped_projection.hpp"

namespace mcsim {

/// Of collinear columns the last is dropped, as users expect, in a term of up to so many. Each
/// column that keeps its place adds a row to a sparse factor.
inline constexpr Index kMostInOrder = 500;

class SparseColumns {
 public:
  using Entries = std::span<const SparseEntry>;

  /// The factor must outlive it. Slopes are replaced as slopes.hpp says.
  void read(const GroupedProjection& factor, const Eigen::SparseMatrix<double>& columns);

  [[nodiscard]] const GroupedProjection& factor() const { return *factor_; }
  [[nodiscard]] Index rows() const { return factor_->rows(); }
  [[nodiscard]] Index count() const { return squared_norms_.size(); }
  [[nodiscard]] Index nonzeros() const { return std::ssize(entries_); }
  /// Each in the order of its entries.
  [[nodiscard]] const SparseRows& by_row() const { return rows_; }
  [[nodiscard]] Entries row(Index i) const { return rows_.row(i); }
  [[nodiscard]] Entries mean(Index group) const { return means_.row(group); }
  /// Whether the group before it has the same, as all do in a balanced panel.
  [[nodiscard]] bool repeats_mean(Index group) const {
    return group > 0 && std::ranges::equal(mean(group), mean(group - 1), [](auto& a, auto& b) {
             return a.col == b.col && a.value == b.value;
           });
  }
  [[nodiscard]] Entries column(Index j) const {
    return {entries_.data() + starts_[j], entries_.data() + starts_[j + 1]};
  }

  [[nodiscard]] const Eigen::ArrayXd& squared_norms() const { return squared_norms_; }
  /// The norm against which a column's rounding is to be measured.
  [[nodiscard]] const Eigen::ArrayXd& levels() const { return levels_; }
  [[nodiscard]] bool is_dummy(Index j) const { return is_dummy_[j]; }
  /// Whether a column has just two entries, which makes their columns of M proportional.
  [[nodiscard]] bool has_pair() const { return has_pair_; }
  /// Whether one has one or two. Then M o M is singular, so M is unlikely to be asked for.
  [[nodiscard]] bool has_single_or_pair() const { return has_single_ || has_pair_; }

  /// Takes (s - mean)' G^-1 (s - mean) off each row's value. Entry (j, k) of G^-1 is
  /// inverse(j)(k), and is asked for only if a row or a mean has both columns.
  template <class Inverse>
  void subtract_leverages(const Inverse& inverse, Eigen::ArrayXd& values) const {
    for (Index i = 0; i < rows(); ++i) values[i] -= quadratic_form(inverse, row(i));
    Eigen::ArrayXd image(factor_->empty() ? 0 : count());  // G^-1 mean, found once for each group
    double common = 0;
    for (Index group = 0; group < factor_->rank(); ++group) {
      if (!repeats_mean(group)) {
        for (const SparseEntry& entry : mean(group))
          image[entry.col] = dot(inverse(entry.col), mean(group));
        common = dot(image, mean(group));
      }
      for (const int i : factor_->members(group))
        values[i] += factor_->root(i) * (2 * dot(image, row(i)) - factor_->root(i) * common);
    }
  }

 private:
  template <class Vector>
  static double dot(const Vector& vector, Entries entries) {
    double sum = 0;
    for (const SparseEntry& entry : entries) sum += vector(entry.col) * entry.value;
    return sum;
  }
  template <class Inverse>
  static double quadratic_form(const Inverse& inverse, Entries entries) {
    double sum = 0;
    for (std::size_t a = 0; a < entries.size(); ++a) {
      const auto& [row, col, value] = entries[a];
      const auto vector = inverse(col);
      sum += value * (2 * dot(vector, entries.first(a)) + value * vector(col));
    }
    return sum;
  }
  void read_entries(const Eigen::SparseMatrix<double>& columns);
  /// The same for ones alone, with no factor and no weights.
  void read_dummies(const Eigen::SparseMatrix<double>& columns);

  const GroupedProjection* factor_ = nullptr;
  std::vector<SparseEntry> entries_;
  std::vector<Index> starts_;  // of each column
  SparseRows rows_;
  SparseRows means_;
  Eigen::ArrayXd squared_norms_;
  Eigen::ArrayXd levels_;
  std::vector<bool> is_dummy_;
  bool has_single_ = false;
  bool has_pair_ = false;
};

}  // namespace mcsim
