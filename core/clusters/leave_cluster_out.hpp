#pragma once

// What leaving out a cluster does, without refitting: the estimate moves by t_g = A_g' F_gg^+ u_g.
// Each cluster's F_gg^+ is applied by Lanczos's method, which needs no matrix of the square of the
// cluster's size, or of the number of controls. Without clusters, each row is one.

#include <mcsim/fit.hpp>
#include <optional>

namespace mcsim {

/// An eigenvalue of a diagonal block of F or M counts as zero at or below this.
inline constexpr double kZeroEigenvalue = 1e-9;

struct LeaveOutWeights {
  Eigen::MatrixXd inverse;  ///< F_gg^+ A_g, in the rows of each cluster.
  Eigen::MatrixXd root;     ///< (F_gg^+)^(1/2) A_g.
  /// If not empty: why there are none, or why no estimator may leave a cluster out.
  std::string obstacle;
};

/// They are kept with the regressors.
const LeaveOutWeights& leave_out_weights(const Fit& fit);
/// Row g is t_g. Nothing unless those weights have been computed already.
std::optional<Eigen::MatrixXd> known_changes(const Fit& fit);
/// F_gg^+ u_g, in the rows of each cluster. Empty, with the cause in `obstacle`, if that failed.
Eigen::VectorXd leave_out_residuals(const Fit& fit, std::string& obstacle);

}  // namespace mcsim
