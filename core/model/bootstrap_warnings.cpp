#include "core/model/bootstrap_warnings.hpp"

#include <fmt/format.h>

#include "core/bootstrap/sign_vectors.hpp"
#include "core/clusters/obstacles.hpp"

namespace mcsim {
namespace {

// Webb's (2023) advice. With fewer, the 2^G sign vectors give too few distinct statistics.
constexpr Index kFewestForTwoSigns = 12;

/// Nothing for a bootstrap without signs.
std::optional<SignPlan> sign_plan_of(const ChosenMethod& chosen, Index clusters) {
  const auto law = match_name(chosen.argument("signs"), sign_law_names());
  if (!law) return std::nullopt;
  return SignPlan{clusters, chosen.draws(), 0, static_cast<SignLaw>(*law)};
}

std::string with_webb_signs(const ChosenMethod& chosen) {
  return fmt::format("{}(signs = webb{}{})", chosen.method.name,
                     chosen.clusters.empty() ? "" : ", cluster = ",
                     chosen.clusters.empty() ? "" : chosen.clusters[0]);
}

std::string futility_of(const ChosenMethod& chosen, Index clusters, double alpha) {
  const std::optional<SignPlan> plan = sign_plan_of(chosen, clusters);
  // Constant signs always count, and with random draws the sample itself does too.
  const double of_clusters = plan ? plan->chance_of_constant() : 0;
  const double tails = chosen.argument("tails") == "equal" ? 2 : 1;
  const double of_draws =
      plan && plan->enumerates() ? 0 : tails / static_cast<double>(chosen.draws() + 1);
  if (std::max(of_clusters, of_draws) <= alpha) return "";
  const bool too_few_clusters = of_clusters > alpha;
  const bool webb_can = SignPlan{clusters, 1, 0, SignLaw::webb}.chance_of_constant() < alpha;
  return fmt::format(
      "{} cannot reject at the {:.6g}% level, so its interval is unbounded: with {} {}, "
      "no p-value is below {:.3g}. {}",
      chosen.name, 100 * alpha, too_few_clusters ? clusters : chosen.draws(),
      too_few_clusters ? "clusters" : "draws", std::max(of_clusters, of_draws),
      !too_few_clusters ? "Ask for more draws."
      : webb_can        ? fmt::format("Use CR2, or Webb's signs: {}.", with_webb_signs(chosen))
                        : "Use CR2.");
}

}  // namespace

Names bootstrap_warnings(std::span<const ChosenMethod> methods, double alpha,
                         const std::function<Index(const ChosenMethod&)>& clusters_of) {
  bool has_suggested = std::ranges::any_of(
      methods, [](const ChosenMethod& chosen) { return chosen.argument("signs") == "webb"; });
  Names warnings;
  for (const ChosenMethod& chosen : methods) {
    if (!chosen.method.needs.resampling || !chosen.method.fields.p || chosen.draws() == 0 ||
        chosen.method.needs.assignment)
      continue;
    const Index clusters = clusters_of(chosen);
    if (clusters == 0) continue;
    if (std::string futility = futility_of(chosen, clusters, alpha); !futility.empty()) {
      warnings.push_back(std::move(futility));
    } else if (clusters < kFewestForTwoSigns && sign_plan_of(chosen, clusters) && !has_suggested) {
      has_suggested = true;
      warnings.push_back(fmt::format(
          "With only {} clusters, {} has just {} sign vectors, so its p-values are coarse. Webb's "
          "signs take six values and not two: use {}.",
          clusters, chosen.name, count_text(Index{1} << clusters), with_webb_signs(chosen)));
    }
  }
  return warnings;
}

Names bootstrap_warnings(const Fit& fit, std::span<const ChosenMethod> methods, double alpha) {
  return bootstrap_warnings(methods, alpha, [&](const ChosenMethod& chosen) {
    const Fit own = chosen.clusters.empty() ? fit : Context(fit).clustered_by(chosen.clusters);
    return obstacles_to_leaving_out(own).leave_nothing() ? 0 : clusters_or_rows(own);
  });
}

}  // namespace mcsim
