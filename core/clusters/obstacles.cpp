#include "core/clusters/obstacles.hpp"

#include <fmt/format.h>

#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/fit_batch.hpp"

namespace mcsim {

std::string obstacle_to_clustering(const Fit& fit) {
  return fit.clusters() < 2 ? "it needs at least two clusters" : "";
}

std::string obstacle_to_leaving_out(const Fit& fit) {
  if (FitBatch::of(fit).clustering().dimensions().size() > 1) {
    return "there is no two-way version; use CR1, or cluster in the dimension with fewer clusters "
           "alone";
  }
  return fit.clusters() == 1 ? obstacle_to_clustering(fit) : leave_out_weights(fit).obstacle;
}

std::string obstacle_of_zero(const Fit& fit, const Eigen::VectorXd& variances, double share) {
  // Where the rows that inform a coefficient are fitted exactly, HC0 is itself rounding.
  constexpr double kShareOfClassical = 1e-20;
  const double floor = kShareOfClassical * residual_variance(fit);
  const bool exact = fits_exactly(fit);
  for (Index j = 0; j < variances.size(); ++j) {
    const auto a = fit.weights().col(j).array();
    if (!exact &&
        std::abs(variances[j]) > (a.square() * (share * fit.residuals().square() + floor)).sum())
      continue;
    return fmt::format(
        "the variance of the coefficient on {} is zero but for rounding, as with two clusters of "
        "which one is treated; the clusters say nothing of its precision, so more are needed",
        FitBatch::of(fit).describe_focus(j));
  }
  return "";
}

}  // namespace mcsim
