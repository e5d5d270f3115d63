// CRK: sum A_g' S_g A_g, for a block-diagonal S such that M S M and u u' have the same diagonal
// blocks. Where there is just one such S, this is, as far as we know, the estimator of D'Adamo
// (arXiv 1806.07314). Otherwise all give the same covariance, by the argument for HCK+.
//
// Entry (j, k) pairs the blocks of a_j a_k' with those of u u', and either may be solved for.

#include "core/clusters/block_system.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/estimators/rules.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim::rules {
namespace {

/// Empty if the iteration fails, as the next is.
Eigen::MatrixXd by_solved_residuals(const Fit& fit, const BlockSystem& system,
                                    Eigen::ArrayXd blocks) {
  if (!system.solve(blocks)) return {};
  const Eigen::MatrixXd a = system.whiten(fit.weights());
  return symmetric_from(a.cols(), [&](Index j, Index k) {
    return (blocks * system.blocks_of(a.col(j), a.col(k))).sum();
  });
}

/// With X fixed, these solutions serve every outcome.
Eigen::MatrixXd by_solved_weights(const Fit& fit, const BlockSystem& system,
                                  const Eigen::ArrayXd& blocks) {
  using Solutions = std::vector<Eigen::ArrayXd>;
  const Solutions& solved = FitBatch::draw_of(fit).regressors->remember("CRK", [&] {
    const Eigen::MatrixXd a = system.whiten(fit.weights());
    Solutions all;
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index k = 0; k <= j; ++k) {
        if (!system.solve(all.emplace_back(system.blocks_of(a.col(j), a.col(k)))))
          return Solutions();
      }
    }
    return all;
  });
  if (solved.empty()) return {};
  return symmetric_from(fit.estimate().size(), [&](Index j, Index k) {
    return (blocks * solved[place_in_triangle(j, k)]).sum();
  });
}

}  // namespace

Variance crk(const Fit& fit) {
  constexpr Index kMostKeptEntries = 100'000'000;  // 800 MB
  const FitBatch& batch = FitBatch::of(fit);
  // Its size comes first, so that it is skipped before any work.
  if (const auto& dimensions = batch.clustering().dimensions(); dimensions.size() == 1) {
    const std::string why = BlockSystem::obstacle(fit.rows(), dimensions[0].sum_of_squared_sizes());
    if (!why.empty()) return Variance::undefined("skipped: " + why + "; use LCOCc");
  }
  if (const std::string why = obstacle_to_leaving_cluster_out(fit); !why.empty())
    return Variance::undefined(why);

  const BlockSystem& system = BlockSystem::of(fit);
  const Eigen::VectorXd u = system.whiten(fit.residuals().matrix());
  const Eigen::ArrayXd blocks = system.blocks_of(u, u);
  const Index r = fit.estimate().size();
  Eigen::MatrixXd covariance =
      batch.shares_regressors() && blocks.size() * r * (r + 1) / 2 <= kMostKeptEntries
          ? by_solved_weights(fit, system, blocks)
          : by_solved_residuals(fit, system, blocks);
  if (covariance.size() > 0) return unless_zero(fit, std::move(covariance), kZeroOfSums);
  return Variance::undefined(
      "its iteration did not converge, as happens with few clusters or nearly as many controls as "
      "rows; use LCOCc");
}

}  // namespace mcsim::rules
