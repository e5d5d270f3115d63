#include "core/model/cluster_warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/clusters/obstacles.hpp"
#include "core/fit/fit_batch.hpp"

namespace mcsim {
namespace {

// Effective numbers. In few_clusters.json, CR1 rejects over 7% of true nulls below the first, and
// with two of many treated, which is below the second, no test is near its level.
constexpr double kFewClusters = 10;
constexpr double kVeryFewClusters = 3;
// Below this, the normal's critical value is 4% or more short of the t's.
constexpr double kManyClusters = 30;
// Rows. Beyond this, CRK has over fifteen unknown covariances for each residual.
constexpr Index kSmallCluster = 30;
// Of the rows: half the share at which CR1 rejects 8% in clustered_controls.json.
constexpr double kFewControlsShare = 0.1;
// So few are a large share only of a small sample, whose trouble is its few clusters.
constexpr Index kFewControls = 15;

void warn_of_few_clusters(const FittedModel& model, Names& warnings) {
  for (const ClusterReport& clusters : model.clusters) {
    for (std::size_t j = 0; j < model.focus.size(); ++j) {
      const auto& [effective_count, leading, share] = clusters.coefficients[j];
      if (effective_count >= kFewClusters) continue;
      warnings.push_back(fmt::format(
          "Few clusters carry the information on '{}': the {} of {} count as {:.1f} equal ones, "
          "and '{}' alone has {:.0f}% of it. {}",
          model.focus[j], clusters.count, clusters.name, effective_count, leading, 100 * share,
          effective_count < kVeryFewClusters ? "None of these tests is reliable for it."
          : model.clusters.size() > 1
              ? "Two-way errors need many in both dimensions, so expect them to be too small."
              : "CR1 is then too small; prefer CR2 or WCR-S, and check them with an audit."));
    }
  }
}

}  // namespace

Names cluster_warnings(const FittedModel& model, const std::vector<Procedure>& procedures,
                       const std::vector<Inference>& results) {
  const Fit& fit = model.fit;
  Names warnings;
  const auto warn_of = [&](const auto& concerns, const std::string& problem) {
    Names names;
    for (std::size_t e = 0; e < results.size(); ++e) {
      if (results[e].status != "undefined" && concerns(procedures[e]))
        names.push_back(results[e].name);
    }
    if (!names.empty()) warnings.push_back(fmt::format("{}: {}", fmt::join(names, ", "), problem));
  };
  warn_of_few_clusters(model, warnings);
  warn_of([](const Procedure& one) { return !one.allows_for_clusters(); },
          "ignoring the clusters is right only if the errors are independent within them.");

  const FitBatch& batch = FitBatch::of(fit);
  const Index nested = batch.clustering().nested_rank(batch.annihilator());
  const double share =
      static_cast<double>(fit.controls_rank() - nested) / static_cast<double>(fit.rows() - nested);
  if (share > kFewControlsShare && fit.controls_rank() - nested > kFewControls) {
    warn_of([](const Procedure& one) { return one.needs.few_controls; },
            fmt::format("the theory is for few controls, and here those that cross the clusters "
                        "number {:.0f}% of the rows{}. CR0 to CR2 then tend to reject too often, "
                        "and CR3 too rarely; LCOCc and CRK are made for this case.",
                        100 * share, nested > 0 ? " that nested effects leave" : ""));
  }
  if (const double effective = fit.effective_clusters().minCoeff(); effective < kManyClusters) {
    warn_of([](const Procedure& one) { return one.needs.many_clusters; },
            fmt::format("the theory is for many clusters, and here they count as {:.1f}. Expect "
                        "tests to reject too often; CR2 and WCR-S allow for few.",
                        effective));
  } else if (const Index size = model.clusters[0].greatest_size; size > kSmallCluster) {
    warn_of([](const Procedure& one) { return one.needs.block_system; },
            fmt::format(
                "the theory is for small clusters, and the largest here has {} rows; prefer LCOCc.",
                count_text(size)));
  }
  return warnings;
}

std::string bootstrap_warning(Index clusters, const Procedure& procedure, double alpha) {
  if (!procedure.bootstrap) return "";
  const Index draws = procedure.bootstrap->draws;
  const bool enumerated = enumerates(clusters, draws);
  // Constant signs always count, and with random ones the sample itself does too.
  const double of_clusters = std::ldexp(1.0, 1 - static_cast<int>(std::min<Index>(clusters, 1000)));
  const double of_draws = enumerated ? 0 : 1 / static_cast<double>(draws + 1);
  if (std::max(of_clusters, of_draws) <= alpha) return "";
  return fmt::format(
      "{} cannot reject at the {:.6g}% level, so its interval is unbounded: with {} {}, "
      "no p-value is below {:.3g}. {}",
      procedure.name, 100 * alpha, of_clusters > alpha ? clusters : draws,
      of_clusters > alpha ? "clusters" : "draws", std::max(of_clusters, of_draws),
      of_clusters > alpha ? "Use CR2." : "Ask for more draws.");
}

Names bootstrap_warnings(const Fit& fit, const std::vector<Procedure>& procedures, double alpha) {
  Names warnings;
  for (const Procedure& procedure : procedures) {
    std::string warning = bootstrap_warning(signs_in_a_draw(fit), procedure, alpha);
    if (!warning.empty() && obstacle_to_leaving_out(fit).empty())
      warnings.push_back(std::move(warning));
  }
  return warnings;
}

}  // namespace mcsim
