#pragma once

// The restricted wild bootstrap for q restrictions, whose weights are the orthonormal columns of A.
// With d the estimates less the null, the restricted residuals are u + A d. For signs v, a draw's
// estimates err by e = sum v_g A_g'u_g, and its scores are those of bootstrap_draws.hpp, column by
// column. Its statistic is e'(sum s_g s_g')^-1 e, as the sample's is with d and CR0.

#include "core/bootstrap/sign_vectors.hpp"

namespace mcsim {

struct JointBootstrap {
  double p = 0;
  std::string obstacle{};  ///< Why there is none, if so.
};

/// `left_out` is empty, or for WCR-S holds leave_out_images() of the residuals.
JointBootstrap joint_wild_bootstrap(const Fit& orthonormal, const Eigen::VectorXd& error,
                                    double statistic, const Eigen::VectorXd& left_out,
                                    const SignPlan& plan);

}  // namespace mcsim
