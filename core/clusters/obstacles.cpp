#include "core/clusters/obstacles.hpp"

#include <fmt/format.h>

#include "core/clusters/identification.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/clustering.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {

std::string Obstacles::first() const {
  const auto found = std::ranges::find_if(by_column, [](auto& reason) { return !reason.empty(); });
  return !general.empty() || found == by_column.end() ? general : *found;
}

Obstacles obstacles_to_clustering(const Fit& fit) {
  return {fit.clusters() < 2 ? "it needs at least two clusters" : ""};
}

Obstacles obstacles_to_leaving_out(const Fit& fit) {
  if (Context(fit).clustering().dimensions().size() > 1) {
    return {
        "there is no two-way version; use CR1, or cluster in the dimension with fewer clusters "
        "alone"};
  }
  if (fit.clusters() == 1) return obstacles_to_clustering(fit);
  if (!fit.has_exact_leverages()) return {"", Context(fit).get<IdentificationByRefits>().reasons};
  const LeaveOutWeights& weights = leave_out_weights(fit);
  return {weights.obstacle, weights.reasons};
}

void add_zero_variances(const Fit& fit, const Eigen::VectorXd& variances, double share,
                        Obstacles& obstacles) {
  // Where the rows that inform a coefficient are fitted exactly, HC0 is itself rounding.
  constexpr double kShareOfClassical = 1e-20;
  const double floor = kShareOfClassical * residual_variance(fit);
  const bool exact = fits_exactly(fit);
  for (Index j = 0; j < variances.size(); ++j) {
    if (!obstacles.of(j).empty()) continue;
    const auto a = fit.weights().col(j).array();
    if (!exact &&
        std::abs(variances[j]) > (a.square() * (share * fit.residuals().square() + floor)).sum())
      continue;
    obstacles.by_column.resize(variances.size());
    obstacles.by_column[j] = fmt::format(
        "the variance of {} is zero but for rounding, as with two clusters of which one is "
        "treated; the clusters say nothing of its precision, so more are needed",
        Context(fit).describe(j));
  }
}

// Its rank is at most G, or G - 1 if the scores sum to zero, and what stands in for a zero
// eigenvalue is rounding.
std::string obstacle_of_rank(const Fit& orthonormal, const Eigen::MatrixXd& covariance) {
  constexpr double kRoundingShare = 1e-12;
  if (covariance.size() > 0) {
    const Eigen::ArrayXd sizes = Spectrum(covariance, Eigen::EigenvaluesOnly).values.array().abs();
    if (sizes.minCoeff() > kRoundingShare * sizes.maxCoeff()) return "";
  }
  return fmt::format(
      "the covariance of the {} coefficients is singular, since too few of the {} clusters inform "
      "them; test fewer at once",
      orthonormal.estimate().size(), Context(orthonormal).clustering().one_way().count());
}

}  // namespace mcsim
