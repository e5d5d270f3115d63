#include "core/clusters/leave_cluster_out.hpp"

#include <fmt/format.h>

#include "core/cancellation.hpp"
#include "core/clusters/cluster_block.hpp"
#include "core/kernels/lanczos.hpp"

namespace mcsim {
namespace {

/// Z'F_gg Z as (F Z)'(F Z), which does not cancel.
Eigen::MatrixXd gram_in_block(const Fit& fit, std::span<const int> rows, const Eigen::MatrixXd& z) {
  Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(fit.rows(), z.cols());
  for (Index place = 0; place < z.rows(); ++place) whole.row(rows[place]) = z.row(place);
  whole = Context(fit).regressors().annihilated(Context(fit).annihilator(), whole);
  return whole.transpose() * whole;
}

/// Runs Lanczos's method on each cluster's part of each column, and then `visit(g, j, lanczos)`,
/// which returns whether to go on with that column. Returns an obstacle, or nothing.
template <class Visit>
std::string for_each_block(const Fit& fit, const Eigen::Ref<const Eigen::MatrixXd>& columns,
                           const Visit& visit) {
  // Of a cluster's part, or of a usual one's if that is longer. It leaves eight digits even where
  // F_gg has an eigenvalue of 1e-8, since the residuals are small in that direction.
  constexpr double kResidualShare = 1e-12;
  constexpr Index kMostBasisEntries = Index{1} << 27U;  // 1 GiB
  constexpr Index kMostSteps = 3000;                    // a minute for the eigenvalues
  const Clustering& clustering = Context(fit).clustering();
  const Partition& clusters = clustering.one_way();
  const Eigen::RowVectorXd usual =
      columns.colwise().norm() / std::sqrt(static_cast<double>(clusters.count()));
  if (std::string why = ClusterBasis::of(fit).obstacle(columns.cols()); !why.empty()) return why;
  // Products err by 1e-15, or by up to 1e-11 where normal equations are solved.
  const double delicate = ClusterBasis::of(fit).sparse_count() > 0 ? 1e-4 : 1e-6;
  ClusterBlock block(fit);
  Lanczos lanczos(kZeroEigenvalue);
  const Lanczos::Product multiply = [&](const auto& v, auto& image) { block.multiply(v, image); };
  Index g = 0;
  const Lanczos::Gram gram = [&](const auto& z) { return gram_in_block(fit, clusters[g], z); };
  std::vector<bool> wanted(columns.cols(), true);
  for (; g < clusters.count() && contains(wanted, true); ++g) {
    CancellableWork::check();
    block.select(g);
    const Index steps = std::min(kMostSteps, kMostBasisEntries / std::ssize(clusters[g]));
    for (Index j = 0; j < columns.cols(); ++j) {
      if (!wanted[j]) continue;
      const Eigen::VectorXd& part = block.part_of(columns.col(j).data());
      if (!lanczos.run(multiply, part, kResidualShare * std::max(part.norm(), usual[j]), steps)) {
        return fmt::format("leaving out {} did not converge within the limit of {} steps; use CR1",
                           clustering.describe(g), steps);
      }
      lanczos.sharpen(delicate, gram);
      wanted[j] = visit(g, j, lanczos);
    }
  }
  return "";
}

void place_part(const Eigen::VectorXd& part, std::span<const int> rows, double* column) {
  for (Index place = 0; place < part.size(); ++place) column[rows[place]] = part[place];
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
      reasons[j] = fmt::format(
          "{} is not identified without {}, as when that is the only one treated; no standard "
          "error is reliable for it, so use RI-beta, which must be told the assignment, and "
          "assumes that the errors there are distributed as elsewhere",
          context.describe(j), context.clustering().describe(g));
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
