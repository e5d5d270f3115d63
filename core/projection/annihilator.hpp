#pragma once

#include <mcsim/fit.hpp>
#include <vector>

#include "core/projection/dense_projection.hpp"
#include "core/projection/grouped_projection.hpp"
#include "core/projection/sparse_projection.hpp"

namespace mcsim {

/// One minus a leverage counts as zero at or below this.
inline constexpr double kZeroLeverageGap = 1e-10;

/// M for a full set of controls: stacks the projections that their parts call for, and settles
/// which rows are perfectly explained. It keeps its workspaces from one reset() to the next.
class Annihilator {
 public:
  void reset(const Controls& controls, Index rows);

  [[nodiscard]] Index rows() const { return m_.size(); }
  [[nodiscard]] Index rank() const { return top_->rank(); }
  [[nodiscard]] const Eigen::ArrayXd& m() const { return m_; }
  [[nodiscard]] const Eigen::ArrayXd& inverse_m() const { return inverse_m_; }
  [[nodiscard]] const std::vector<Index>& perfectly_explained() const { return explained_; }
  /// Rows whose m_i is so small that their entries of M must come from columns().
  [[nodiscard]] const std::vector<Index>& delicate_rows() const { return delicate_; }
  /// Columns that add nothing, numbered through the sparse part and then the dense part.
  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }

  /// x <- M x, with exact zeros in perfectly explained rows.
  void annihilate(Columns columns) const;
  /// The columns of M with these numbers, accurate relative to their own size.
  [[nodiscard]] Eigen::MatrixXd columns(std::span<const Index> numbers) const;

  [[nodiscard]] Projection& projection() const { return *top_; }
  [[nodiscard]] const GroupedProjection& factor() const { return grouped_; }
  /// Whether a group, or a sparse column, has just two rows.
  [[nodiscard]] bool has_pair() const { return has_pair_; }
  /// Whether the absorbed factor spans all controls, so that its closed forms hold.
  [[nodiscard]] bool only_factor() const { return top_ == &grouped_; }

 private:
  void stack_dense(const Controls& controls, const std::vector<Index>& deferred);
  void settle_diagonal();

  GroupedProjection grouped_;
  SparseProjection sparse_;
  DenseProjection dense_;
  Projection* top_ = &grouped_;
  bool has_pair_ = false;
  Eigen::ArrayXd m_;
  Eigen::ArrayXd inverse_m_;
  std::vector<Index> explained_;
  std::vector<Index> delicate_;
  std::vector<Index> collinear_;
};

}  // namespace mcsim
