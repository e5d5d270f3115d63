#pragma once

// A Wald statistic is the same in every basis of its restrictions, but the covariance of nearly
// collinear columns has the square of their condition number and cannot be inverted. So a joint
// target is estimated in a basis in which its weights are orthonormal.

#include <mcsim/method.hpp>

namespace mcsim {

/// A target as some columns of a fit, or of a view of it.
struct Aim {
  Aim(const Context& context, const Target& target);

  Fit fit;
  Index column = 0;  ///< Of a single target. A joint one has all the columns.
  /// Of a joint target: the columns' weights are H times `directions`, and `to_basis` takes a value
  /// of L b to the value of their estimates.
  Eigen::MatrixXd directions;
  Eigen::MatrixXd to_basis;

  /// Their estimates less the null, and how far a shift of one in each restriction moves the null.
  [[nodiscard]] Eigen::VectorXd error(const Target& joint) const {
    return fit.estimate() - to_basis * joint.null;
  }
  [[nodiscard]] Eigen::VectorXd step() const { return to_basis.rowwise().sum(); }
};

/// The matrix D for which A L' = H D.
Eigen::MatrixXd directions_of(const Context& context, const Eigen::MatrixXd& l);

}  // namespace mcsim
