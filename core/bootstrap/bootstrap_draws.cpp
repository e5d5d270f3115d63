#include "core/bootstrap/bootstrap_draws.hpp"

#include "core/bootstrap/expanded_draws.hpp"
#include "core/bootstrap/signs_times_overlaps.hpp"
#include "core/cancellation.hpp"

namespace mcsim {
namespace {

/// A row for each of `count` sign vectors, with the members of BootstrapDraw as its columns.
Eigen::ArrayXXd sums_for(SignVectors& signs, Index count, const Eigen::MatrixXd& scores,
                         std::array<SignsTimesOverlaps, 2>& overlaps) {
  multiply_next(signs, count, scores.rows(), overlaps);
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(count, 5);
  for (Index first = 0; first < scores.rows(); first += SignVectors::kTile) {
    const Eigen::MatrixXd& tile = signs.tile(first);
    const auto fixed = overlaps[0].image(first, tile.cols());
    const auto moving = overlaps[1].image(first, tile.cols());
    for (Index g = 0; g < tile.cols(); ++g) {
      const std::array parts{ScorePart{scores(first + g, 1), fixed.col(g).data()},
                             ScorePart{scores(first + g, 2), moving.col(g).data()}};
      kernels().add_score_terms(tile.col(g).data(), parts.data(), count, sums.data());
    }
  }
  return sums;
}

/// `sums_of_next` is as sums_for(), or gives nothing if it cannot be trusted. So does this.
template <class Sums>
std::optional<BootstrapDraws> collect_draws(const SignPlan& plan, SignVectors& signs, Index step,
                                            const Sums& sums_of_next) {
  BootstrapDraws result{.samples = plan.enumerates() ? 0 : 1};
  result.draws.reserve(plan.computed());
  for (Index first = 0; first < plan.computed(); first += step) {
    CancellableWork::check();
    const Eigen::ArrayXXd sums = sums_of_next(std::min(step, plan.computed() - first));
    if (sums.size() == 0) return std::nullopt;
    for (Index b = 0; b < sums.rows(); ++b) {
      if (signs.is_constant(b)) {
        ++result.samples;
      } else {
        result.draws.push_back({sums(b, 0), sums(b, 1), sums(b, 2), sums(b, 3), sums(b, 4)});
      }
    }
  }
  return result;
}

// Signs that are constant wherever a is not zero leave the denominator free of the null. Rounding
// must not bend it, or an unbounded interval would seem to end. But the sign of a cluster with a
// tiny share of a'a truly bends it, by about the square of that share.
void flatten_rounding(std::vector<BootstrapDraw>& draws, const Eigen::ArrayXd& slopes) {
  constexpr double kZeroShare = 1e-20;
  const Eigen::ArrayXd shares = slopes.abs() / slopes.matrix().norm();
  const double least = (shares > kZeroShare).select(shares, 1).minCoeff();
  const double flat = std::clamp(1e-4 * least * least, 1e-28, kZeroShare) * slopes.square().sum();
  for (BootstrapDraw& draw : draws) {
    if (draw.quadratic <= flat) draw.linear = draw.quadratic = 0;
  }
}

}  // namespace

BootstrapDraws bootstrap_draws(const Fit& fit, const Eigen::MatrixXd& parts, const SignPlan& plan) {
  if (std::string why = SignsTimesOverlaps::obstacle(fit, parts.cols(), 2, plan.computed());
      !why.empty())
    return {.obstacle = why};
  const OverlapsOfColumns columns(fit, parts);
  const std::vector<ClusterMoments>& moments = columns.moments();
  std::array overlaps{columns.of(0, 1, plan.computed()), columns.of(0, 2, plan.computed())};
  if (std::string why = obstacle_of_work(plan.computed(), 4 * overlaps[0].work()); !why.empty())
    return {.obstacle = why};
  const Eigen::MatrixXd scores = Context(fit).clustering().one_way().totals(parts, parts.col(0));
  if (!moments.empty() && ExpandedSums::suits(plan, moments[0])) {
    const ExpandedSums expanded(moments, scores);
    SignVectors signs(plan);
    auto draws = collect_draws(plan, signs, std::min(ExpandedSums::kStep, signs.most_at_once()),
                               [&](Index count) { return expanded.of_next(signs, count); });
    if (draws) return std::move(*draws);
  }
  SignVectors signs(plan);
  BootstrapDraws result =
      collect_draws(plan, signs, overlaps[0].vectors_at_once(signs), [&](Index count) {
        return sums_for(signs, count, scores, overlaps);
      }).value();
  flatten_rounding(result.draws, scores.col(2));
  return result;
}

BootstrapDraws bootstrap_draws(const ScoreMap& map, const Eigen::ArrayXd& residuals,
                               const SignPlan& plan) {
  constexpr Index kVectorsAtOnce = 512;  // their totals stay in the cache
  const Eigen::MatrixXd terms = map.terms(residuals);
  SignVectors signs(plan);
  BootstrapDraws result = collect_draws(plan, signs, kVectorsAtOnce, [&](Index count) {
                            return ScoreMap::sums_of_next(terms, signs, count);
                          }).value();
  flatten_rounding(result.draws, map.slopes());
  return result;
}

}  // namespace mcsim
