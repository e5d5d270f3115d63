#pragma once

// The Wald statistic is the same in every basis of the focus, but the covariance of nearly
// collinear columns has the square of their condition number and cannot be inverted. So the
// estimator is applied again, to the basis in which they are orthonormal.

#include <span>

#include "core/inference/distributions.hpp"
#include "core/inference/procedure.hpp"

namespace mcsim {

/// The statistic for the null b = truth + shift, as a quadratic in the shift.
struct WaldCurve {
  double constant;
  double linear;
  double quadratic;

  [[nodiscard]] double at(double shift) const {
    return constant + shift * (linear + shift * quadratic);
  }
};

/// The statistic times `scale` is referred to r times F(r, dof).
struct JointReference {
  double scale = 1;
  double dof = kNormalDof;
};

struct JointTest {
  std::optional<WaldCurve> curve{};  ///< If the covariance is positive definite.
  JointReference reference{};
  std::string obstacle{};  ///< If not empty: why the test is undefined, rather than negative.
};

JointTest joint_test(const Fit& fit, const Procedure& procedure, std::span<const double> truth);

/// Whether Fit::variance() itself is too ill-conditioned to give the statistic to five digits.
bool needs_wald_curve(const Fit& fit);

}  // namespace mcsim
