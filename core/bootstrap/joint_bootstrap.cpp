#include "core/bootstrap/joint_bootstrap.hpp"

#include <Eigen/Cholesky>

#include "core/bootstrap/signs_times_overlaps.hpp"
#include "core/cancellation.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim {
namespace {

/// For WCR-S, R_gg = F_gg + A_g A_g'. With w = F_gg^+ A_g, Woodbury's formula gives
///
///     R_gg^+ (u_g + A_g d) = F_gg^+ u_g + w (I + A_g'w)^-1 (d - w'u_g).
Eigen::VectorXd restricted_residuals(const Fit& fit, const Eigen::VectorXd& error,
                                     const Eigen::VectorXd& left_out) {
  const Eigen::MatrixXd& a = fit.weights();
  if (left_out.size() == 0) return fit.residuals().matrix() + a * error;
  const Partition& clusters = Context(fit).clustering().one_way();
  const Eigen::MatrixXd& w = leave_out_weights(fit).inverse;
  Eigen::VectorXd residuals = left_out;
  Eigen::MatrixXd system;
  Eigen::VectorXd side;
  for (Index g = 0; g < clusters.count(); ++g) {
    system.setIdentity(a.cols(), a.cols());
    side = error;
    for (const int i : clusters[g]) {
      system.noalias() += a.row(i).transpose() * w.row(i);
      side -= fit.residuals()[i] * w.row(i).transpose();
    }
    side = system.llt().solve(side).eval();
    for (const int i : clusters[g]) residuals[i] += w.row(i).dot(side);
  }
  return residuals;
}

/// A row for each of the vectors that were multiplied last: its e, and then the lower triangle of
/// its sum of s_g s_g'.
Eigen::MatrixXd joint_sums(SignVectors& signs, Index count, const Eigen::MatrixXd& scores,
                           std::vector<SignsTimesOverlaps>& overlaps) {
  const Index q = scores.cols();
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(count, q + q * (q + 1) / 2);
  std::vector<Eigen::MatrixXd> drawn(q);
  for (Index first = 0; first < scores.rows(); first += SignVectors::kTile) {
    const Eigen::MatrixXd& tile = signs.tile(first);
    const auto own = scores.middleRows(first, tile.cols());
    sums.leftCols(q).noalias() += tile * own;
    for (Index j = 0; j < q; ++j) {
      drawn[j] = tile * own.col(j).asDiagonal();
      drawn[j] -= overlaps[j].image(first, tile.cols());
      for (Index k = 0; k <= j; ++k)
        sums.col(q + place_in_triangle(j, k)) += drawn[j].cwiseProduct(drawn[k]).rowwise().sum();
    }
  }
  return sums;
}

/// Ties count, to a relative 1e-9 of the statistic's root. So does a singular covariance.
bool reaches(const Eigen::Ref<const Eigen::RowVectorXd, 0, Eigen::InnerStride<>>& sums, Index q,
             double statistic) {
  constexpr double kTie = (1 - 1e-9) * (1 - 1e-9);
  const Eigen::LLT<Eigen::MatrixXd> factor(
      symmetric_from(q, [&](Index j, Index k) { return sums[q + place_in_triangle(j, k)]; }));
  return factor.info() != Eigen::Success ||
         factor.matrixL().solve(sums.head(q).transpose()).squaredNorm() >= kTie * statistic;
}

}  // namespace

JointBootstrap joint_wild_bootstrap(const Fit& orthonormal, const Eigen::VectorXd& error,
                                    double statistic, const Eigen::VectorXd& left_out,
                                    const SignPlan& plan) {
  const Index q = error.size();
  if (std::string why = SignsTimesOverlaps::obstacle(orthonormal, q + 1, q, plan.computed());
      !why.empty())
    return {.obstacle = why};
  Eigen::MatrixXd parts(orthonormal.rows(), q + 1);
  parts << orthonormal.weights(), restricted_residuals(orthonormal, error, left_out);
  const OverlapsOfColumns columns(orthonormal, parts);
  std::vector<SignsTimesOverlaps> overlaps;
  overlaps.reserve(q);
  for (Index j = 0; j < q; ++j) overlaps.push_back(columns.of(j, q, plan.computed()));
  const double work =
      static_cast<double>(q) * (2 * overlaps[0].work() + static_cast<double>(q * plan.clusters));
  if (std::string why = obstacle_of_work(plan.computed(), work); !why.empty())
    return {.obstacle = why};

  const Eigen::MatrixXd scores =
      Context(orthonormal).clustering().one_way().totals(orthonormal.weights(), parts.col(q));
  SignVectors signs(plan);
  const Index step = overlaps[0].vectors_at_once(signs);
  const Index itself = plan.enumerates() ? 0 : 1;
  Index extreme = itself;
  for (Index first = 0; first < plan.computed(); first += step) {
    CancellableWork::check();
    const Index count = std::min(step, plan.computed() - first);
    multiply_next(signs, count, plan.clusters, overlaps);
    const Eigen::MatrixXd sums = joint_sums(signs, count, scores, overlaps);
    for (Index b = 0; b < count; ++b)
      extreme += signs.is_constant(b) || reaches(sums.row(b), q, statistic) ? 1 : 0;
  }
  return {static_cast<double>(extreme) / static_cast<double>(itself + plan.computed())};
}

}  // namespace mcsim
