#include "core/clusters/block_solver.hpp"

#include <fmt/format.h>

namespace mcsim {

// Products err by 1e-15, or by up to 1e-11 where normal equations are solved.
BlockSolver::BlockSolver(const Clustering& clustering, Lanczos::Product multiply, Projector project,
                         bool has_sparse)
    : clustering_(clustering),
      multiply_(std::move(multiply)),
      project_(std::move(project)),
      delicate_(has_sparse ? 1e-4 : 1e-6) {}

std::string BlockSolver::solve(Index g, const Eigen::VectorXd& part, double usual) {
  // Of a cluster's part, or of a usual one's if that is longer. It leaves eight digits even where
  // the block has an eigenvalue of 1e-8, since the residuals are small in that direction.
  constexpr double kResidualShare = 1e-12;
  constexpr Index kMostBasisEntries = Index{1} << 27U;  // 1 GiB
  constexpr Index kMostSteps = 3000;                    // a minute for the eigenvalues
  const Index steps = std::min(kMostSteps, kMostBasisEntries / part.size());
  if (!lanczos_.run(multiply_, part, kResidualShare * std::max(part.norm(), usual), steps)) {
    return fmt::format("leaving out {} did not converge within the limit of {} steps; use CR1",
                       clustering_.describe(g), steps);
  }
  // Z'F_gg Z as (F Z)'(F Z), which does not cancel.
  lanczos_.sharpen(delicate_, [this, g](const Eigen::MatrixXd& z) -> Eigen::MatrixXd {
    const Partition& clusters = clustering_.one_way();
    Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(std::ssize(clusters.numbers()), z.cols());
    for (Index place = 0; place < z.rows(); ++place) whole.row(clusters[g][place]) = z.row(place);
    whole = project_(std::move(whole));
    return whole.transpose() * whole;
  });
  return "";
}

}  // namespace mcsim
