// Sums over clusters, of the scores s_g = A_g'u_g or of the changes t_g = A_g' F_gg^+ u_g.

#include "core/clusters/cluster_dof.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/estimators/rules.hpp"
#include "core/fit/regressors.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim::rules {
namespace {

const Clustering& clustering_of(const Fit& fit) {
  return Context(fit).clustering();
}

/// The symmetric part of x'z.
Eigen::MatrixXd paired_sum(const Eigen::MatrixXd& x, const Eigen::MatrixXd& z) {
  return symmetric_from(x.cols(), [&](Index j, Index k) {
    return (x.col(j).dot(z.col(k)) + x.col(k).dot(z.col(j))) / 2;
  });
}

Eigen::MatrixXd squared_totals(const Fit& fit, const Partition& clusters,
                               const Eigen::MatrixXd& weights) {
  const Eigen::MatrixXd totals = clusters.totals(weights, fit.residuals());
  return paired_sum(totals, totals);
}

/// Scales it, and gives it the reference t(G - 1).
Covariance with_cluster_dof(Covariance covariance, const Fit& fit, double factor) {
  covariance.matrix *= factor;
  covariance.dof.setConstant(fit.estimate().size(), static_cast<double>(fit.clusters() - 1));
  return covariance;
}

Covariance scaled_cr0(const Fit& fit, Index nested_rank) {
  return with_cluster_dof(cr0(fit), fit, cr1_factor(fit, fit.clusters(), nested_rank));
}

Covariance crossfit(const Fit& fit, const Eigen::ArrayXd& outcome) {
  const Obstacles obstacles = obstacles_to_leaving_cluster_out(fit);
  if (obstacles.leave_nothing()) return Covariance(obstacles);
  const Partition& clusters = clustering_of(fit).one_way();
  return unless_zero(fit,
                     paired_sum(clusters.totals(fit.weights(), outcome),
                                clusters.totals(leave_out_weights(fit).inverse, fit.residuals())),
                     kZeroOfSums, obstacles);
}

}  // namespace

Obstacles obstacles_to_leaving_cluster_out(const Fit& fit) {
  return fit.clusters() < 2 ? obstacles_to_clustering(fit) : obstacles_to_leaving_out(fit);
}

Covariance unless_zero(const Fit& fit, Eigen::MatrixXd covariance, double share,
                       Obstacles obstacles) {
  add_zero_variances(fit, covariance.diagonal(), share, obstacles);
  return Covariance(std::move(obstacles), std::move(covariance));
}

// Liang and Zeger (1986): sum s_g s_g'. In two dimensions, Cameron, Gelbach and Miller (2011) add
// both such sums, and take off that over the pairs.
Covariance cr0(const Fit& fit) {
  const Obstacles obstacles = obstacles_to_clustering(fit);
  if (obstacles.leave_nothing()) return Covariance(obstacles);
  const Clustering& clustering = clustering_of(fit);
  Eigen::MatrixXd sum = squared_totals(fit, clustering.one_way(), fit.weights());
  if (clustering.dimensions().size() > 1) {
    sum += squared_totals(fit, clustering.dimensions()[1], fit.weights()) -
           squared_totals(fit, clustering.pairs(), fit.weights());
  }
  return unless_zero(fit, std::move(sum), kZeroOfSquares, obstacles);
}

// CR0 G / (G - 1) (n - 1) / (n - K), where factors of joint rank d that are nested in the clusters
// count as one column in K.
Covariance cr1(const Fit& fit) {
  return scaled_cr0(fit, clustering_of(fit).nested_rank(Context(fit).annihilator()));
}

// The same with K = k + r.
Covariance cr1_full(const Fit& fit) {
  return scaled_cr0(fit, 0);
}

// Bell and McCaffrey (2002), with the generalised inverse of Pustejovsky and Tipton (2018):
// sum (C_g'u_g)(C_g'u_g)' for C_g = (F_gg^+)^(1/2) A_g.
Covariance cr2(const Fit& fit) {
  const Obstacles obstacles = obstacles_to_leaving_cluster_out(fit);
  if (obstacles.leave_nothing()) return Covariance(obstacles);
  Covariance covariance = unless_zero(
      fit, squared_totals(fit, clustering_of(fit).one_way(), leave_out_weights(fit).root),
      kZeroOfSquares, obstacles);
  if (covariance.obstacles.leave_nothing()) return covariance;
  const auto& [values, obstacle] = satterthwaite_dof(fit);
  covariance.obstacles.general = obstacle;
  covariance.dof = values;
  return covariance;
}

// The jackknife of MacKinnon, Nielsen and Webb (2023): (G - 1) / G sum t_g t_g'.
Covariance cr3(const Fit& fit) {
  const Obstacles obstacles = obstacles_to_leaving_cluster_out(fit);
  if (obstacles.leave_nothing()) return Covariance(obstacles);
  const Eigen::MatrixXd sum =
      squared_totals(fit, clustering_of(fit).one_way(), leave_out_weights(fit).inverse);
  return with_cluster_dof(unless_zero(fit, sum, kZeroOfSquares, obstacles), fit,
                          1 - 1 / static_cast<double>(fit.clusters()));
}

// Anatolyev and Ng's leave-cluster-out crossfit: the symmetric part of sum (A_g'y_g) t_g'.
Covariance lcoc(const Fit& fit) {
  return crossfit(fit, fit.outcome());
}

// The same with y centred.
Covariance lcoc_centred(const Fit& fit) {
  return crossfit(fit, fit.centred_outcome());
}

}  // namespace mcsim::rules
