#pragma once

// Least squares on a few columns Z that differ from lane to lane, once the fixed controls are taken
// out of them. Gram and Schmidt's method gives Z = Q R, where R has a unit diagonal and Q'Q = D is
// diagonal. The focus comes last, so the weights of L b are Q D^-1 R^-T L' in its columns alone.

#include "core/bootstrap/bootstrap_draws.hpp"
#include "core/projection/annihilator.hpp"

namespace mcsim {

class LaneFit {
 public:
  /// Works in the columns' place. They are not weighted yet, and the last ones are the focus.
  LaneFit(std::span<Lanes> columns, Index focus_columns, const Annihilator& controls);

  /// Whether the other columns leave something of each focus column.
  [[nodiscard]] bool identifies(Index lane) const { return identified_[lane]; }

  /// For the outcome fixed + t moving: the estimate of l'b as `offset` and `slope`, and its CR0 as
  /// the rest.
  [[nodiscard]] std::array<BootstrapDraw, kLanes> single(const Eigen::RowVectorXd& l,
                                                         const Eigen::VectorXd& fixed,
                                                         const Eigen::VectorXd& moving,
                                                         const Partition& clusters) const;
  /// One lane's weights for L b.
  [[nodiscard]] Eigen::MatrixXd weights(const Eigen::MatrixXd& l, Index lane) const;
  /// One lane's residuals.
  [[nodiscard]] Eigen::VectorXd residuals(Eigen::VectorXd outcome, Index lane) const;

 private:
  using LaneList = Eigen::Array<double, kLanes, Eigen::Dynamic>;

  /// D^-1 R^-T l, with zeros for the controls.
  [[nodiscard]] LaneList coefficients_of(const Eigen::RowVectorXd& l) const;

  std::span<Lanes> columns_;
  Index rows_;
  Index count_;
  Index first_focus_;
  LaneList inverse_norms_;  // zero for a column that the earlier ones explain
  LaneList triangle_;       // entry (j, k) of R at j + k count_
  Eigen::Array<bool, kLanes, 1> identified_;
};

}  // namespace mcsim
