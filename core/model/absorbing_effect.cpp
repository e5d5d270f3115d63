// With independent errors of one variance, an effect with the projection P takes the share
//
//     sum_g a_g'P_gg a_g / a'a
//
// off CR0. That counts its levels against the clusters: it is 1/2 for pairs of clusters, however
// many rows they have, 1/G for an effect that crosses all G of them, and 0 for a nested one.

#include "core/fit/clustering.hpp"
#include "core/model/effect_checks.hpp"

#include <mcsim/method.hpp>
#include <utility>

namespace mcsim {
namespace {

/// `sizes` are the levels' weights.
double share_taken(const Fit& fit, Index coefficient, const FixedEffect& effect,
                   const Eigen::ArrayXd& sizes, const Partition& clusters) {
  const GroupedProjection& rows = Context(fit).annihilator().factor();
  const auto a = fit.weights().col(coefficient);
  const double scale = 1 / a.norm();
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(effect.levels);
  double share = 0;
  for (Index g = 0; g < clusters.count(); ++g) {
    for (const int i : clusters[g]) sums[effect.codes[i]] += scale * a[i] * rows.root(i);
    if (effect.levels < std::ssize(clusters[g])) {
      share += (sums.square() / sizes).sum();
      sums.setZero();
      continue;
    }
    for (const int i : clusters[g]) {
      const double sum = std::exchange(sums[effect.codes[i]], 0);
      if (sum != 0) share += sum * sum / sizes[effect.codes[i]];
    }
  }
  return share;
}

}  // namespace

std::optional<AbsorbingEffect> absorbing_effect(const Fit& fit,
                                                std::span<const FixedEffect> effects) {
  // Beyond what a constant takes, for which CR1 allows. Its standard error is then 5% too small.
  constexpr double kHarmlessShare = 0.1;
  // An effect that takes no more of the clusters than of the rows is just many controls.
  constexpr double kLeastOverRows = 1.5;
  const StageTimer timer(Stage::check_clusters);
  const std::vector<Partition>& dimensions = Context(fit).clustering().dimensions();
  std::optional<AbsorbingEffect> worst;
  if (dimensions.size() != 1) return worst;
  const GroupedProjection& rows = Context(fit).annihilator().factor();
  for (const FixedEffect& effect : effects) {
    if (dimensions[0].nests(effect.codes, effect.levels)) continue;
    Eigen::ArrayXd sizes = Eigen::ArrayXd::Zero(effect.levels);
    for (Index i = 0; i < fit.rows(); ++i) sizes[effect.codes[i]] += rows.root(i) * rows.root(i);
    const double of_rows = static_cast<double>(effect.levels) / static_cast<double>(fit.rows());
    for (Index j = 0; j < fit.estimate().size(); ++j) {
      const double share = share_taken(fit, j, effect, sizes, dimensions[0]);
      if (share > (worst ? worst->share : kHarmlessShare) && share > kLeastOverRows * of_rows &&
          share - 1 / information_by_cluster(fit, dimensions[0], j).effective_count >
              kHarmlessShare)
        worst = {effect.name, effect.levels, share};
    }
  }
  return worst;
}

}  // namespace mcsim
