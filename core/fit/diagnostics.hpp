#pragma once

#include <mcsim/fit.hpp>

#include "core/fit/partition.hpp"

namespace mcsim {

/// The leverage of the controls, 1 - m_i, across rows. If the controls are removed by iteration,
/// only the mean is exact. The rest is then NaN, unless some method has estimated the leverages.
struct LeverageSpread {
  double least;
  double median;
  double mean;
  double greatest;
  std::optional<Index> above_half;  ///< Only if they are exact.
};

LeverageSpread leverage_spread(const Fit& fit);

/// The rows that count as perfectly explained although their m_i is not quite zero.
Index nearly_explained(const Fit& fit);

/// u'u / (n - k - r).
inline double residual_variance(const Fit& fit) {
  return fit.residuals().square().sum() / static_cast<double>(fit.residual_dof());
}

/// Whether the residuals are no more than rounding.
inline bool fits_exactly(const Fit& fit) {
  constexpr double kShareOfOutcome = 1e-14;  // some fifty roundings of y
  return fit.residuals().matrix().norm() <= kShareOfOutcome * fit.outcome().matrix().norm();
}

/// Whether the controls and the focus together explain this column, which is not weighted yet.
bool is_spanned(const Fit& fit, Eigen::VectorXd column);

/// Whether a control that was found collinear may only have lost its digits: it lies far from zero,
/// and either is a power or leaves more than an exact combination would.
bool may_be_lost_to_rounding(const Fit& fit, const Eigen::VectorXd& control, bool is_power);

/// A t with so few degrees of freedom is far from the normal.
inline constexpr Index kFewRows = 5;

/// How few rows decide a coefficient. Row i's share of the information is A_ij^2 / sum_i A_ij^2.
struct Concentration {
  Index rows_for_half;  ///< The fewest rows that hold more than half; at most kFewRows + 1.
  double share;         ///< What those rows hold.
};

Concentration concentration(const Fit& fit, Index coefficient);

/// The same for clusters, whose shares are the sums of their rows'.
struct ClusterInformation {
  /// One over the sum of the squared shares: the effective number of clusters of Carter, Schnepel
  /// and Steigerwald (2017), for no correlation within them.
  double effective_count;
  Index leading;  ///< The cluster with the largest share.
  double leading_share;
};

ClusterInformation information_by_cluster(const Fit& fit, const Partition& clusters,
                                          Index coefficient);

/// What each row was multiplied by; 1 without weights.
Eigen::VectorXd roots_of_weights(const Fit& fit);

/// The weighted mean and standard deviation of y.
std::pair<double, double> level_and_spread(const Fit& fit);

/// The noise that the level of y adds to HCA, or roughly to LCOC, as a share of the variance it
/// estimates. HCA - HCAc = mean(y) c'u with c_i = A_ij^2 / m_i, so under constant variance s^2 that
/// is |mean(y)| s |F c| against s^2 |A_j|^2, where F annihilates controls and focus. For LCOC, one
/// A_ij becomes its cluster's sum, which nested effects make zero.
double level_noise(const Fit& fit, double level, Index coefficient, bool of_clusters);

}  // namespace mcsim
