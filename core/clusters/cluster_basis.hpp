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

#include "core/fit/fit_batch.hpp"

namespace mcsim {

class ClusterBasis {
 public:
  /// For the fit's one_way() clusters; it is kept with the controls.
  static const ClusterBasis& of(const Fit& fit);
  ClusterBasis(const Annihilator& annihilator, const Partition& clusters);

  /// The order of gram_inverse().
  [[nodiscard]] Index sparse_count() const { return gram_inverse().rows(); }
  [[nodiscard]] const Eigen::MatrixXd& gram_inverse() const {
    return sparse_ == nullptr || extended_.size() > 0 ? extended_ : sparse_->gram_inverse();
  }
  /// The sparse columns and, after them, the other groups that cross clusters.
  [[nodiscard]] Index coordinate_count() const { return coordinate_count_; }
  /// A group's place among those; -1 if it is nested.
  [[nodiscard]] int coordinate_of(Index group) const { return coordinates_[group]; }
  /// A bound on the coordinates that the clusters meet, all counted together.
  [[nodiscard]] double meetings() const { return meetings_; }

 private:
  [[nodiscard]] std::vector<int> wide_groups(const GroupedProjection& factor,
                                             const Partition& clusters) const;
  void extend_gram_inverse(const GroupedProjection& factor, const std::vector<int>& groups);
  void count_meetings(const GroupedProjection& factor, const Partition& clusters);

  const SparseProjection* sparse_;
  Eigen::MatrixXd extended_;
  std::vector<int> coordinates_;
  Index coordinate_count_ = 0;
  double meetings_ = 0;
};

}  // namespace mcsim
