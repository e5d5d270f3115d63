// CRK: sum A_g' S_g A_g, for a block-diagonal S such that M S M and u u' have the same diagonal
// blocks. Where there is just one such S, this is, as far as we know, the estimator of D'Adamo
// (arXiv 1806.07314). Otherwise all give the same covariance, by the argument for HCK+.
//
// Entry (j, k) pairs the blocks of a_j a_k' with those of u u', and either may be solved for.

#include "core/accuracy.hpp"
#include "core/clusters/block_system.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/estimators/rules.hpp"
#include "core/estimators/solved_weights.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim::rules {
namespace {

/// Empty if the iteration fails, as the next is; nothing if the result lacks digits.
std::optional<Eigen::MatrixXd> by_solved_residuals(const Fit& fit, const BlockSystem& system,
                                                   const Obstacles& obstacles,
                                                   HadamardSolution blocks, Effort effort) {
  if (!system.solve(blocks, effort)) return Eigen::MatrixXd();
  const Eigen::MatrixXd a = system.whiten(fit.weights());
  bool accurate = true;
  Eigen::MatrixXd covariance = symmetric_from(a.cols(), [&](Index j, Index k) {
    const Eigen::ArrayXd weights = system.blocks_of(a.col(j), a.col(k));
    const double entry = (blocks.values * weights).sum();
    if (j == k && obstacles.of(j).empty() && !keeps_digits(fit, j, entry, blocks.error_in(weights)))
      accurate = false;
    return entry;
  });
  return accurate ? std::optional(std::move(covariance)) : std::nullopt;
}

/// With X fixed, these solutions serve every outcome. There are none if the iteration fails.
struct SolvedBlocks {
  static constexpr auto kDependsOn = Context::DependsOn::focus;

  explicit SolvedBlocks(const Context& context) {
    const auto& system = context.get<BlockSystem>();
    const Eigen::MatrixXd a = system.whiten(context.fit().weights());
    Solutions all;
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index k = 0; k <= j; ++k) {
        all.push_back({system.blocks_of(a.col(j), a.col(k))});
        if (!system.solve(all.back(), Effort::usual)) return;
      }
    }
    solutions = std::move(all);
  }

  Solutions solutions;
};

std::optional<Eigen::MatrixXd> by_solved_weights(const Fit& fit, const Eigen::ArrayXd& blocks) {
  const Solutions& solved = Context(fit).get<SolvedBlocks>().solutions;
  return solved.empty() ? Eigen::MatrixXd() : paired_with(fit, solved, blocks);
}

}  // namespace

Covariance crk(const Fit& fit) {
  const Context context(fit);
  // Its size comes first, so that it is skipped before any work.
  if (const auto& dimensions = context.clustering().dimensions(); dimensions.size() == 1) {
    const std::string why = BlockSystem::obstacle(fit.rows(), dimensions[0].sum_of_squared_sizes());
    if (!why.empty()) return Variance::undefined("skipped: " + why + "; use LCOCc");
  }
  const Obstacles obstacles = obstacles_to_leaving_cluster_out(fit);
  if (obstacles.leave_nothing()) return Covariance(obstacles);

  const BlockSystem& system = context.get<BlockSystem>();
  const Eigen::VectorXd u = system.whiten(fit.residuals().matrix());
  const Eigen::ArrayXd blocks = system.blocks_of(u, u);
  auto covariance =
      context.shares_regressors() && keeps_solved_weights(blocks.size(), fit.estimate().size())
          ? by_solved_weights(fit, blocks)
          : by_solved_residuals(fit, system, obstacles, {blocks}, Effort::usual);
  if (!covariance) {
    covariance = by_solved_residuals(fit, system, obstacles, {blocks}, Effort::closer);
    if (!covariance || covariance->size() == 0) return Variance::undefined(lost_digits("LCOCc"));
  }
  if (covariance->size() > 0)
    return unless_zero(fit, std::move(*covariance), kZeroOfSums, obstacles);
  return Variance::undefined(
      "its iteration did not converge, as happens with few clusters or nearly as many controls as "
      "rows; use LCOCc");
}

}  // namespace mcsim::rules
