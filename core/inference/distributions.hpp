#pragma once

#include <Eigen/Core>
#include <limits>

namespace mcsim {

/// Degrees of freedom that stand for the normal distribution.
inline constexpr double kNormalDof = std::numeric_limits<double>::infinity();

/// Two-sided, from Student's t.
double critical_value(double alpha, double dof = kNormalDof);
double p_value(double t, double dof = kNormalDof);

/// From the chi-squared, or with finite `dof` from `restrictions` times the F.
double wald_critical_value(double alpha, double restrictions, double dof = kNormalDof);
double wald_p_value(double statistic, double restrictions, double dof = kNormalDof);

}  // namespace mcsim
