#include "core/randomization/lane_fit.hpp"

namespace mcsim {
namespace {

Lane lane_products(const Lanes& x, const Lanes& z) {
  Lane sums = Lane::Zero();
  for (Index i = 0; i < x.cols(); ++i) sums += x.col(i) * z.col(i);
  return sums;
}

}  // namespace

LaneFit::LaneFit(std::span<Lanes> columns, Index focus_columns, const Annihilator& controls)
    : columns_(columns),
      rows_(controls.rows()),
      count_(std::ssize(columns)),
      first_focus_(count_ - focus_columns),
      inverse_norms_(kLanes, count_),
      triangle_(LaneList::Zero(kLanes, count_ * count_)) {
  constexpr double kRoundingShare = 1e-18;  // of the squared length; a projection errs by 1e-22
  const Eigen::ArrayXd& roots = controls.factor().roots();
  identified_.setConstant(true);
  for (Index k = 0; k < count_; ++k) {
    Lanes& column = columns_[k];
    if (roots.size() > 0) column.leftCols(rows_).rowwise() *= roots.transpose();
    const Lane before = squared_norms_of(column);
    // As in a fit, a heavy row keeps its digits only with a second pass.
    for (int pass = roots.size() > 0 ? 0 : 1; pass < 2; ++pass)
      controls.projection().annihilate_lanes(column);
    for (int pass = 0; pass < 2; ++pass) {
      for (Index j = 0; j < k; ++j) {
        const Lane overlap = lane_products(columns_[j], column) * inverse_norms_.col(j);
        for (Index i = 0; i < rows_; ++i) column.col(i) -= overlap * columns_[j].col(i);
        triangle_.col(j + k * count_) += overlap;
      }
    }
    const Lane after = squared_norms_of(column);
    const Eigen::Array<bool, kLanes, 1> is_left = after > kRoundingShare * before;
    inverse_norms_.col(k) = is_left.select(after.inverse(), 0);
    if (k >= first_focus_) identified_ = identified_ && is_left;
  }
}

LaneFit::LaneList LaneFit::coefficients_of(const Eigen::RowVectorXd& l) const {
  LaneList solved = LaneList::Zero(kLanes, count_);
  for (Index k = first_focus_; k < count_; ++k) {
    solved.col(k) = l[k - first_focus_];
    for (Index j = first_focus_; j < k; ++j)
      solved.col(k) -= triangle_.col(j + k * count_) * solved.col(j);
  }
  return solved * inverse_norms_;
}

std::array<BootstrapDraw, kLanes> LaneFit::single(const Eigen::RowVectorXd& l,
                                                  const Eigen::VectorXd& fixed,
                                                  const Eigen::VectorXd& moving,
                                                  const Partition& clusters) const {
  const LaneList coefficients = coefficients_of(l);
  LaneList of_fixed(kLanes, count_);
  LaneList of_moving(kLanes, count_);
  for (Index k = 0; k < count_; ++k) {
    Lane first = Lane::Zero();
    Lane second = Lane::Zero();
    for (Index i = 0; i < rows_; ++i) {
      first += fixed[i] * columns_[k].col(i);
      second += moving[i] * columns_[k].col(i);
    }
    of_fixed.col(k) = first;
    of_moving.col(k) = second;
  }
  const Lane offset = (coefficients * of_fixed).rowwise().sum();
  const Lane slope = (coefficients * of_moving).rowwise().sum();
  of_fixed *= inverse_norms_;
  of_moving *= inverse_norms_;
  Lane constant = Lane::Zero();
  Lane linear = Lane::Zero();
  Lane quadratic = Lane::Zero();
  for (Index g = 0; g < clusters.count(); ++g) {
    Lane left = Lane::Zero();
    Lane right = Lane::Zero();
    for (const int i : clusters[g]) {
      Lane weight = Lane::Zero();
      Lane first = Lane::Constant(fixed[i]);
      Lane second = Lane::Constant(moving[i]);
      for (Index k = 0; k < count_; ++k) {
        const Lane q = columns_[k].col(i);
        weight += coefficients.col(k) * q;
        first -= of_fixed.col(k) * q;
        second -= of_moving.col(k) * q;
      }
      left += weight * first;
      right += weight * second;
    }
    constant += left * left;
    linear += left * right;
    quadratic += right * right;
  }
  std::array<BootstrapDraw, kLanes> draws;
  for (Index lane = 0; lane < kLanes; ++lane)
    draws[lane] = {offset[lane], slope[lane], constant[lane], linear[lane], quadratic[lane]};
  return draws;
}

Eigen::MatrixXd LaneFit::weights(const Eigen::MatrixXd& l, Index lane) const {
  Eigen::MatrixXd basis(rows_, l.cols());
  for (Index j = 0; j < l.cols(); ++j)
    basis.col(j) = columns_[first_focus_ + j].row(lane).head(rows_);
  Eigen::MatrixXd coefficients(l.cols(), l.rows());
  for (Index i = 0; i < l.rows(); ++i)
    coefficients.col(i) = coefficients_of(l.row(i)).row(lane).tail(l.cols());
  return basis * coefficients;
}

Eigen::VectorXd LaneFit::residuals(Eigen::VectorXd outcome, Index lane) const {
  for (Index k = 0; k < count_; ++k) {
    const Eigen::VectorXd q = columns_[k].row(lane).head(rows_);
    outcome -= q.dot(outcome) * inverse_norms_(lane, k) * q;
  }
  return outcome;
}

}  // namespace mcsim
