#pragma once

// Sparse columns S on top of an absorbed factor with annihilator B:
//
//     M = B - B S G^-1 S'B,   G = S'B S.
//
// G is factorised as a dense or a sparse matrix, whichever is predicted to be less work.

#include "core/projection/dense_gram.hpp"
#include "core/projection/sparse_gram.hpp"

namespace mcsim {

enum class GramRoute { least_work, dense, sparse, iterative };
/// Only tests change it, while nothing else runs.
GramRoute& gram_route();

class SparseProjection final : public Projection {
 public:
  void read(GroupedProjection& base, const Eigen::SparseMatrix<double>& columns);
  /// Chooses the route, but allocates no factor. Nothing if that would be past the limit.
  std::optional<GramCost> plan();
  /// Frees what that took, if there is to be no factor after all.
  void drop_plan() { sparse_gram_.drop_analysis(); }
  /// Throws InputError, for columns that have no plan.
  [[noreturn]] void refuse() const;
  /// Returns the largest variance inflation of a column taken. Leverages err by about that multiple
  /// of the machine precision at worst.
  double factorise();
  /// Sorts the columns that were not taken, as skipped_columns.hpp says.
  void find_collinear(std::vector<Index>& collinear, std::vector<Index>& deferred) const;

  [[nodiscard]] const SparseColumns& columns() const { return columns_; }
  /// Null on the dense route.
  [[nodiscard]] const SparseGram* sparse_gram() const {
    return gram_ == &sparse_gram_ ? &sparse_gram_ : nullptr;
  }
  /// G^-1, with zeros for the columns that were not taken; computed on first use.
  [[nodiscard]] const Eigen::MatrixXd& gram_inverse() const;

  void annihilate_lanes(Lanes x) const override;
  void annihilate(Columns columns) const override;
  void write_panel(Index p, double* panel) override;

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  [[nodiscard]] bool is_taken(Index j) const { return gram_->pivots()[j] > floors_[j]; }

  /// S'x, and x <- x - B S G^-1 moments, which returns the coefficients' negatives. Each result
  /// lasts until this thread's next call.
  [[nodiscard]] Lanes moments_of(const Lanes& x) const;
  Lanes remove_columns(const Lanes& moments, Lanes x) const;  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] bool is_settled(const Lanes& x, const Lanes& moments) const;
  /// The same step for at most kLanes vectors that lie apart.
  void remove_columns(Columns x) const;

  void write_panel_by_solves(Index p, double* panel);
  void compute_coefficients();
  /// P S'B, for a panel P, into scratch_.
  PanelView times_columns(const double* panel);

  GroupedProjection* base_ = nullptr;
  SparseColumns columns_;
  DenseGram dense_gram_;
  SparseGram sparse_gram_;
  GramSolver* gram_ = &dense_gram_;
  Eigen::ArrayXd floors_;
  double total_inflation_ = 0;
  mutable double least_diagonal_ = 1;  // of those that are not zero; set with the diagonal
  Lazy<Eigen::MatrixXd> gram_inverse_;
  PanelMatrix coefficients_;  // B S G^-1, once M is asked for
  bool has_coefficients_ = false;
  bool inverts_for_m_ = false;  // on the sparse route
  Buffer scratch_;
};

}  // namespace mcsim
