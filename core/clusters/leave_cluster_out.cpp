#include "core/clusters/leave_cluster_out.hpp"

#include "core/cancellation.hpp"
#include "core/clusters/cluster_block.hpp"
#include "core/clusters/identification.hpp"

namespace mcsim {
namespace {

/// Runs Lanczos's method on each cluster's part of each column, and then `visit(g, j, lanczos)`,
/// which returns whether to go on with that column. Returns an obstacle, or nothing.
template <class Visit>
std::string for_each_block(const Fit& fit, const Eigen::Ref<const Eigen::MatrixXd>& columns,
                           const Visit& visit) {
  const Clustering& clustering = Context(fit).clustering();
  const Partition& clusters = clustering.one_way();
  const Eigen::RowVectorXd usual =
      columns.colwise().norm() / std::sqrt(static_cast<double>(clusters.count()));
  if (std::string why = ClusterBasis::of(fit).obstacle(columns.cols()); !why.empty()) return why;
  ClusterBlock block(fit);
  BlockSolver solver(
      clustering, [&](const auto& v, auto& image) { block.multiply(v, image); },
      [&](Eigen::MatrixXd x) {
        return Context(fit).regressors().annihilated(Context(fit).annihilator(), std::move(x));
      },
      ClusterBasis::of(fit).sparse_count() > 0);
  std::vector<bool> wanted(columns.cols(), true);
  for (Index g = 0; g < clusters.count() && contains(wanted, true); ++g) {
    CancellableWork::check();
    block.select(g);
    for (Index j = 0; j < columns.cols(); ++j) {
      if (!wanted[j]) continue;
      std::string why = solver.solve(g, block.part_of(columns.col(j).data()), usual[j]);
      if (!why.empty()) return why;
      wanted[j] = visit(g, j, solver.lanczos());
    }
  }
  return "";
}

}  // namespace

LeaveOutWeights::LeaveOutWeights(const Context& context) {
  constexpr double kNullShare = 1e-7;  // of the length of A's column; as R's lm() judges a rank
  const Partition& clusters = context.clustering().one_way();
  const Eigen::MatrixXd& a = context.fit().weights();
  const Eigen::RowVectorXd lengths = a.colwise().norm();
  inverse.resize(a.rows(), a.cols());
  root.resize(a.rows(), a.cols());
  reasons.resize(a.cols());
  obstacle = for_each_block(context.fit(), a, [&](Index g, Index j, Lanczos& lanczos) {
    if (lanczos.null_part() > kNullShare * lengths[j]) {
      reasons[j] = unidentified_without(context, j, g);
      inverse.col(j).setZero();
      root.col(j).setZero();
      return false;
    }
    place_part(lanczos.inverse(), clusters[g], inverse.col(j).data());
    place_part(lanczos.inverse_root(), clusters[g], root.col(j).data());
    return true;
  });
}

std::optional<Eigen::MatrixXd> known_changes(const Fit& fit) {
  const Context context(fit);
  const auto* known = context.known<LeaveOutWeights>();
  if (known == nullptr || !known->obstacle.empty() || !contains(known->reasons, ""))
    return std::nullopt;
  Eigen::MatrixXd changes = context.clustering().one_way().totals(known->inverse, fit.residuals());
  for (Index j = 0; j < changes.cols(); ++j) {
    if (!known->reasons[j].empty()) changes.col(j).setConstant(std::nan(""));
  }
  return changes;
}

Eigen::MatrixXd leave_out_images(const Fit& fit, const Eigen::Ref<const Eigen::MatrixXd>& columns,
                                 std::string& obstacle) {
  const Partition& clusters = Context(fit).clustering().one_way();
  Eigen::MatrixXd images(columns.rows(), columns.cols());
  obstacle = for_each_block(fit, columns, [&](Index g, Index j, Lanczos& lanczos) {
    place_part(lanczos.inverse(), clusters[g], images.col(j).data());
    return true;
  });
  if (!obstacle.empty()) images.resize(0, columns.cols());
  return images;
}

}  // namespace mcsim
