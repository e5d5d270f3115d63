#pragma once

// The dummies of one factor: M subtracts group means, in O(n). With no factor, M = I.
//
// In a group of T rows, M = I - 11'/T and M o M = (1 - 2/T) I + 11'/T^2. That is regular for
// T >= 3, where (M o M) x = s has x = (s - sum(s) / (T (T - 1))) T / (T - 2). For T = 2 a
// consistent system has the solution x = sum(s), and for T = 1 any x will do.
//
// With weights, M = I - p p' in each group, for the unit vector p along the weights' roots. Then
// M o M = diag(1 - 2 q) + q q' with q = p o p, which is singular for the same T. One row may hold
// nearly all of its group's weight; its 1 - q is then found as the sum of the others' q.

#include <vector>

#include "core/kernels/crew.hpp"
#include "core/projection/projection.hpp"
#include "core/projection/rows_by_level.hpp"

namespace mcsim {

class GroupedProjection final : public Projection {
 public:
  /// `weights` are positive, or empty.
  void reset(const std::vector<int>& groups, Index rows, const Eigen::ArrayXd& weights = {});

  void annihilate_lanes(Lanes x) const override;
  void annihilate_lanes(Lanes x, Crew& crew) const;
  void annihilate(Columns columns) const override;
  void write_panel(Index p, double* panel) override;
  [[nodiscard]] bool has_hadamard_product() const override { return true; }
  [[nodiscard]] Eigen::ArrayXd hadamard_product(const Eigen::ArrayXd& z) const override;

  /// s <- a solution of (M o M) x = s. Only without weights.
  void solve_hadamard(double* s) const;
  /// P <- P M, for a panel P of n columns.
  void annihilate_panel(double* panel) const;

  [[nodiscard]] bool empty() const { return group_of_.empty(); }
  [[nodiscard]] const std::vector<int>& groups() const { return group_of_; }
  [[nodiscard]] Index group_of(Index row) const { return group_of_[row]; }
  [[nodiscard]] std::span<const int> members(Index group) const { return members_[group]; }

  [[nodiscard]] bool weighted() const { return roots_.size() > 0; }
  /// The square roots of the weights, by which the rows are multiplied; empty if there are none.
  [[nodiscard]] const Eigen::ArrayXd& roots() const { return roots_; }
  [[nodiscard]] double root(Index row) const { return weighted() ? roots_[row] : 1; }
  [[nodiscard]] double total_weight(Index group) const {
    return weighted() ? totals_[group] : static_cast<double>(members(group).size());
  }
  /// The row's entry of p.
  [[nodiscard]] double direction(Index row) const {
    return weighted() ? directions_[row] : 1 / std::sqrt(total_weight(group_of_[row]));
  }
  /// Whether some group has exactly two rows, whose columns of M are then proportional.
  [[nodiscard]] bool has_pair() const { return has_pair_; }

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  /// In the groups from `first` to below `end`.
  template <int Height>
  void subtract_means(double* values, Index first, Index end) const;
  template <int Height>
  void subtract_weighted_means(double* values, Index first, Index end) const;
  void weigh_groups();
  /// The sum of q o z over a group, without its heaviest row.
  template <class Values>
  [[nodiscard]] double sum_over_light(Index group, const Values& z) const;
  /// Calls visit(size, row) for each group, where row(t) is its t-th member.
  template <class Visitor>
  void for_each_group(const Visitor& visit) const;

  std::vector<int> given_;     // in a study, they are mostly the same again
  std::vector<int> group_of_;  // renumbered by first appearance, so no group is empty
  RowsByLevel members_;
  Eigen::ArrayXd roots_;
  Eigen::ArrayXd totals_;      // of each group's weights
  Eigen::ArrayXd directions_;  // p
  std::vector<int> heaviest_;  // each group's row
  Index run_length_ = 0;       // the common size if groups are equal runs of rows, else 0
  bool has_pair_ = false;
};

}  // namespace mcsim
