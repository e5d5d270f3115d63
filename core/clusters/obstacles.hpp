#pragma once

// Why a clustered estimator or a bootstrap is undefined. A reason gives the cause and a remedy.

#include <mcsim/fit.hpp>

#include "core/text/names.hpp"

namespace mcsim {

/// What stands in the way of a method, for a whole fit or for some of its coefficients.
struct Obstacles {
  std::string general{};
  Names by_column{};  ///< None, or a reason for each coefficient, which is empty if it has none.

  /// Empty if the coefficient has an answer.
  [[nodiscard]] const std::string& of(Index column) const {
    return !general.empty() || by_column.empty() ? general : by_column[column];
  }
  /// That of the first coefficient which has one; else empty.
  [[nodiscard]] std::string first() const;
  [[nodiscard]] bool leave_nothing() const {
    return !general.empty() || (!by_column.empty() && !contains(by_column, ""));
  }
};

/// There are no clusters, or only one.
Obstacles obstacles_to_clustering(const Fit& fit);
/// For all that leaves out a cluster, or without clusters a row.
Obstacles obstacles_to_leaving_out(const Fit& fit);

/// Shares of HC0 up to which a variance is rounding. In a sum of squares the rounding is squared
/// too; a sum of both signs keeps it whole, with the tolerance of any iteration behind it.
inline constexpr double kZeroOfSquares = 1e-12;
inline constexpr double kZeroOfSums = 1e-8;
/// Gives a reason to each further coefficient whose variance is zero but for rounding.
void add_zero_variances(const Fit& fit, const Eigen::VectorXd& variances, double share,
                        Obstacles& obstacles);

/// For a clustered covariance of coefficients whose weights are orthonormal: that it is singular,
/// or else nothing. An empty covariance counts as singular.
std::string obstacle_of_rank(const Fit& orthonormal, const Eigen::MatrixXd& covariance);

}  // namespace mcsim
