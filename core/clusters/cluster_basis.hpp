#pragma once

// The controls as one cluster meets them. With P a unit column for each absorbed group, S the
// sparse columns, T = P'S, and Q the dense basis,
//
//     M = I - P P' - (S - P T) G^-1 (S - P T)' - Q Q'.
//
// A group that is nested in a cluster drops out of P P', since all that is worked on is orthogonal
// to it. A group that crosses many small clusters would bring its whole row of T to each. So its
// column of P joins S instead, and G^-1 grows to the inverse of their Gram matrix:
//
//     [ G^-1       -G^-1 T'     ]
//     [ -T G^-1    I + T G^-1 T' ].
//
// Where G has a sparse factor, G^-1 is written out only if that is less work than solving with the
// factor. A cluster within one group needs neither, since the selected inverse holds its part.

#include "core/fit/regressors.hpp"

namespace mcsim {

class ClusterBasis {
 public:
  static constexpr auto kDependsOn = Context::DependsOn::controls;

  /// For the fit's one_way() clusters.
  static const ClusterBasis& of(const Fit& fit) { return Context(fit).get<ClusterBasis>(); }
  explicit ClusterBasis(const Context& context)
      : ClusterBasis(context.annihilator().in_factors(), context.clustering().one_way()) {}
  ClusterBasis(const Annihilator& annihilator, const Partition& clusters);

  [[nodiscard]] const Annihilator& annihilator() const { return annihilator_; }
  using DenseRow = Eigen::Map<const Eigen::RowVectorXd, 0, Eigen::InnerStride<>>;
  /// Of Q, which must have columns.
  [[nodiscard]] DenseRow dense_row(Index i) const {
    const DenseProjection& dense = *annihilator_.dense();
    const double* copy = dense_by_row_.data();
    return {copy != nullptr ? copy + i * dense.width() : dense.basis().row(i), dense.width(),
            Eigen::InnerStride<>(copy != nullptr ? 1 : kPanel)};
  }
  /// The order of G.
  [[nodiscard]] Index sparse_count() const;
  /// The factor to solve with; if null, gram_inverse() is there instead.
  [[nodiscard]] const SparseGram* solver() const { return solver_; }
  [[nodiscard]] const Eigen::MatrixXd& gram_inverse() const {
    return sparse_ == nullptr || extended_.size() > 0 ? extended_ : sparse_->gram_inverse();
  }
  /// rows <- rows G^-1, and the multiplications that each row takes.
  void multiply_by_inverse(Eigen::Ref<Eigen::MatrixXd> rows) const;
  [[nodiscard]] double inverse_entries() const;
  /// Why so many columns cannot be taken through each cluster's block; else empty.
  [[nodiscard]] std::string obstacle(Index columns) const;
  /// Whether a sparse column lies, with its groups, in one cluster. It then drops out as they do.
  [[nodiscard]] bool is_nested(Index column) const {
    return column < std::ssize(nested_columns_) && nested_columns_[column];
  }
  /// The sparse columns and, after them, the other groups that cross clusters.
  [[nodiscard]] Index coordinate_count() const { return coordinate_count_; }
  /// A group's place among those; -1 if it is nested.
  [[nodiscard]] int coordinate_of(Index group) const { return coordinates_[group]; }
  /// A bound on the coordinates that the clusters meet, all counted together.
  [[nodiscard]] double meetings() const { return meetings_; }

 private:
  void copy_dense_by_row(const DenseProjection& dense);
  void choose_solver(const GroupedProjection& factor, const Partition& clusters);
  void find_nested_columns(const GroupedProjection& factor, const Partition& clusters);
  [[nodiscard]] std::vector<int> wide_groups(const GroupedProjection& factor,
                                             const Partition& clusters) const;
  void extend_gram_inverse(const GroupedProjection& factor, const std::vector<int>& groups);
  void count_meetings(const GroupedProjection& factor, const Partition& clusters);

  const Annihilator& annihilator_;
  const SparseProjection* sparse_;
  const SparseGram* solver_ = nullptr;
  double solves_ = 0;  // that a column takes on its way through the clusters
  Buffer dense_by_row_;
  std::vector<bool> nested_columns_;
  Eigen::MatrixXd extended_;
  std::vector<int> coordinates_;
  Index coordinate_count_ = 0;
  double meetings_ = 0;
};

}  // namespace mcsim
