#pragma once

// F_gg, one cluster's diagonal block of F = M - H H', as an operator that is never multiplied out.
// Of the factors in cluster_basis.hpp it keeps the cluster's rows, and the columns that reach them;
// H joins Q. Nested groups are left in, so it is right for any part of an M x.

#include "core/clusters/cluster_basis.hpp"

namespace mcsim {

class ClusterBlock {
 public:
  using Vector = Eigen::Ref<const Eigen::VectorXd>;

  /// P'v for the groups, (S - P T)'v, and Q'v.
  struct Moments {
    Eigen::VectorXd groups;
    Eigen::VectorXd sparse;
    Eigen::VectorXd dense;
  };

  /// The fit must outlive it.
  explicit ClusterBlock(const Fit& fit);
  /// M_gg itself, with its nested groups, and so right for any vector. Both must outlive it.
  ClusterBlock(const ClusterBasis& basis, const Partition& clusters);

  void select(Index cluster);
  /// The cluster's part of a column. It lasts until the next call, as the moments do.
  const Eigen::VectorXd& part_of(const double* column);
  const Moments& moments(const Vector& v);
  void multiply(const Vector& v, Eigen::VectorXd& image);

  /// The numbers in the whole sample of the moments' groups and sparse columns.
  [[nodiscard]] const std::vector<int>& groups() const { return groups_.members; }
  [[nodiscard]] const std::vector<int>& sparse_columns() const { return columns_.members; }
  [[nodiscard]] Index dense_columns() const { return dense_columns_; }

 private:
  /// Some of the numbers below a bound, each with its place in order of arrival.
  struct Subset {
    std::vector<int> places;
    std::vector<int> members{};

    int add(Index number);
    void clear();
  };

  ClusterBlock(const ClusterBasis& basis, const Partition& clusters,
               const Eigen::MatrixXd* focus_basis);

  [[nodiscard]] Index focus_columns() const {
    return focus_basis_ != nullptr ? focus_basis_->cols() : 0;
  }
  void prefetch(std::span<const int> rows) const;
  void select_group(int place, int row);
  /// G^-1 times the sparse moments.
  void find_coefficients();
  [[nodiscard]] auto dense() {
    return Eigen::MatrixXd::Map(dense_.data(), std::ssize(rows_), dense_columns_);
  }

  const Annihilator& annihilator_;
  const ClusterBasis& basis_;
  const Partition& clusters_;
  const Eigen::MatrixXd* focus_basis_;  // null for M_gg
  Index dense_columns_;
  std::span<const int> rows_;

  Subset groups_;
  Subset columns_;
  std::vector<SparseRows::Entry> directions_;     // P
  std::vector<SparseRows::Entry> entries_;        // S
  std::vector<SparseRows::Entry> group_moments_;  // T
  Eigen::MatrixXd gram_inverse_;                  // of its columns, once a product needs it
  std::vector<int> gathered_;                     // the columns that it is of
  bool has_gram_inverse_ = false;
  bool must_solve_ = false;  // in its stead
  Buffer dense_;

  Moments moments_;
  Eigen::VectorXd coefficients_;
  Eigen::VectorXd part_;
};

}  // namespace mcsim
