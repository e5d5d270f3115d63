#pragma once

// Sparse columns S on top of an absorbed factor with annihilator B:
//
//     M = B - B S G^-1 S'B,   G = S'B S = S'S - sum over groups of T mean mean'.
//
// With weights, the rows of S are multiplied by their roots, and T and the means are weighted.
// B S is never formed, so only G^-1 is dense. Normal equations square the condition number;
// therefore a column is taken only if its pivot is comfortably large. A 0/1 column whose pivot is
// mere rounding is collinear. Every case between is deferred to the dense projection.
//
// A column with one or two entries makes M o M singular, so M is then unlikely to be asked for.
// With no factor beneath, a third of the work is put off: G^-1 = U U' is not multiplied out, and
// the leverages are the squared row norms of S U.

#include <Eigen/SparseCore>
#include <vector>

#include "core/kernels/cholesky.hpp"
#include "core/kernels/sparse_rows.hpp"
#include "core/projection/grouped_projection.hpp"

namespace mcsim {

class SparseProjection final : public Projection {
 public:
  /// Returns the largest variance inflation of a column taken. Leverages err by about that multiple
  /// of the machine precision at worst.
  double reset(GroupedProjection& base, const Eigen::SparseMatrix<double>& columns);

  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }
  [[nodiscard]] const std::vector<Index>& deferred() const { return deferred_; }

  /// Whether a column has just two entries, which makes their columns of M proportional.
  [[nodiscard]] bool has_pair() const { return has_pair_; }

  /// A row of S, less the entries that are constant in its group, and a group's mean of those.
  [[nodiscard]] std::span<const SparseRows::Entry> row(Index i) const { return rows_.row(i); }
  [[nodiscard]] std::span<const SparseRows::Entry> mean(Index group) const {
    return means_.row(group);
  }
  /// G^-1, with zeros for the columns that were not taken; computed on first use.
  [[nodiscard]] const Eigen::MatrixXd& gram_inverse() const;

  void annihilate_lanes(Lanes x) const override;
  void write_panel(Index p, double* panel) override;

 private:
  void read_columns(const Eigen::SparseMatrix<double>& columns);
  void factorise_gram();
  void compute_inverse_diagonal();
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  void subtract_leverages(Eigen::ArrayXd& values) const;
  void subtract_leverages_by_factor(Eigen::ArrayXd& values) const;

  [[nodiscard]] bool is_settled(const Lanes& x, const Lanes& moments) const;
  /// step -= G^-1 moments.
  void subtract_solution(const Lanes& moments, Lanes step) const;
  void compute_coefficients();
  /// P S'B, for a panel P, into scratch_.
  PanelView times_columns(const double* panel);

  GroupedProjection* base_ = nullptr;
  std::vector<SparseRows::Entry> entries_;
  SparseRows rows_;   // S, less entries that are constant in their group: B removes them exactly
  SparseRows means_;  // a row per group
  Eigen::ArrayXd squared_norms_;
  Eigen::ArrayXd inverse_diagonal_;
  double total_inflation_ = 0;
  mutable double least_diagonal_ = 1;  // of those that are not zero; set with the diagonal
  std::vector<bool> binary_;
  std::vector<Index> collinear_;
  std::vector<Index> deferred_;
  Cholesky cholesky_;
  mutable PanelMatrix inverse_;  // G^-1
  PanelMatrix upper_;            // U
  Lazy<Eigen::MatrixXd> gram_inverse_;
  PanelMatrix coefficients_;  // B S G^-1, once M is asked for
  bool has_single_ = false;
  bool has_pair_ = false;
  bool factored_ = false;  // G^-1 is applied as U U'
  bool has_coefficients_ = false;
  mutable Buffer scratch_;
};

}  // namespace mcsim
