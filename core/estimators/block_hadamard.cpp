// CRK: sum A_g' S_g A_g, for a block-diagonal S such that M S M and u u' have the same diagonal
// blocks. Where there is just one such S, this is, as far as we know, the estimator of D'Adamo
// (arXiv 1806.07314). Otherwise all give the same covariance, by the argument for HCK+.

#include "core/clusters/block_system.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/estimators/rules.hpp"

namespace mcsim::rules {
namespace {

/// The blocks of a_j a_k', for k <= j, through `map`; none if that fails for one.
template <class Map>
std::vector<Eigen::ArrayXd> weight_blocks(const Fit& fit, const BlockSystem& system,
                                          const Map& map) {
  const Eigen::MatrixXd a = system.whiten(fit.weights());
  std::vector<Eigen::ArrayXd> results;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = 0; k <= j; ++k) {
      if (!map(results.emplace_back(system.blocks_of(a.col(j), a.col(k))))) return {};
    }
  }
  return results;
}

}  // namespace

// Entry (j, k) pairs the blocks of a_j a_k' with those of u u', and either may be solved for. With
// X fixed, solving for the first serves every outcome.
Variance crk(const Fit& fit) {
  constexpr double kMostKeptEntries = 1e8;  // 800 MB
  const FitBatch& batch = FitBatch::of(fit);
  const double squares =
      fit.clusters() < 2 ? 0 : batch.clustering().one_way().sum_of_squared_sizes();
  if (const std::string why = BlockSystem::obstacle(fit.rows(), squares);
      !why.empty() && batch.clustering().dimensions().size() == 1) {
    return Variance::undefined("skipped: " + why + "; use LCOCc");
  }
  if (const std::string why = obstacle_to_leaving_cluster_out(fit); !why.empty())
    return Variance::undefined(why);

  const BlockSystem& system = BlockSystem::of(fit);
  const auto solve = [&](Eigen::ArrayXd& blocks) { return system.solve(blocks); };
  const Index r = fit.estimate().size();
  const std::vector<Eigen::ArrayXd>* solved = nullptr;
  if (batch.shares_regressors() && squares * static_cast<double>(r * r) <= kMostKeptEntries) {
    solved = &FitBatch::draw_of(fit).regressors->remember(
        "CRK", [&] { return weight_blocks(fit, system, solve); });
  }
  const Eigen::VectorXd u = system.whiten(fit.residuals().matrix());
  Eigen::ArrayXd blocks = system.blocks_of(u, u);
  if (solved != nullptr ? solved->empty() : !solve(blocks)) {
    return Variance::undefined(
        "its iteration did not converge, as happens with few clusters or nearly as many controls "
        "as rows; use LCOCc");
  }
  const Eigen::MatrixXd a = solved != nullptr ? Eigen::MatrixXd() : system.whiten(fit.weights());
  Eigen::MatrixXd covariance(r, r);
  for (Index j = 0, pair = 0; j < r; ++j) {
    for (Index k = 0; k <= j; ++k, ++pair) {
      covariance(j, k) = covariance(k, j) =
          (blocks * (solved != nullptr ? (*solved)[pair] : system.blocks_of(a.col(j), a.col(k))))
              .sum();
    }
  }
  return unless_zero(fit, std::move(covariance), kZeroOfSums);
}

}  // namespace mcsim::rules
