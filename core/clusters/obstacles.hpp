#pragma once

// Why a clustered estimator or a bootstrap is undefined. Each function gives the cause and a
// remedy, or nothing if there is none.

#include <mcsim/fit.hpp>

namespace mcsim {

/// There are no clusters, or only one.
std::string obstacle_to_clustering(const Fit& fit);
/// For all that leaves out a cluster, or without clusters a row.
std::string obstacle_to_leaving_out(const Fit& fit);

/// Shares of HC0 up to which a variance is rounding. In a sum of squares the rounding is squared
/// too; a sum of both signs keeps it whole, with the tolerance of any iteration behind it.
inline constexpr double kZeroOfSquares = 1e-12;
inline constexpr double kZeroOfSums = 1e-8;
/// One of the variances is zero but for rounding.
std::string obstacle_of_zero(const Fit& fit, const Eigen::VectorXd& variances, double share);

}  // namespace mcsim
