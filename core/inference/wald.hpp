#pragma once

#include <mcsim/method.hpp>

namespace mcsim {

/// For an estimate that lies `error` from a null, which a shift of one moves by `step`.
WaldCurve wald_curve(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& error,
                     const Eigen::VectorXd& step);
/// The same for the covariance of orthonormal weights, in which a variance far below the largest
/// can only be rounding.
WaldCurve orthonormal_wald_curve(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& error,
                                 const Eigen::VectorXd& step);

/// Whether the covariance of the focus gives a Wald statistic to five digits as it is.
bool is_well_conditioned(const Fit& fit);

}  // namespace mcsim
