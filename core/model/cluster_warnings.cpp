#include "core/model/cluster_warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/regressors.hpp"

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

std::string_view few_clusters_advice(double effective_count, bool two_way) {
  if (effective_count < kVeryFewClusters) return "None of these tests is reliable for it.";
  return two_way ? "Two-way errors need many in both dimensions, so expect them to be too small."
                 : "CR1 is then too small; prefer CR2 or WCR-S, and check them with an audit.";
}

void warn_of_few_clusters(const ClusterReport& clusters, const Names& focus, bool two_way,
                          Names& warnings) {
  // Among many coefficients, the one that is worst off speaks for the others.
  const bool are_many = focus.size() > kFewCoefficients;
  for (const bool very_few : {false, true}) {
    std::vector<std::size_t> concerned;
    for (std::size_t j = 0; j < focus.size(); ++j) {
      const double count = clusters.coefficients[j].effective_count;
      if (count < kFewClusters && (count < kVeryFewClusters) == very_few) concerned.push_back(j);
    }
    std::string others;
    if (are_many && concerned.size() > 1) {
      others =
          fmt::format(" The like holds for {} more of the coefficients.", concerned.size() - 1);
      concerned = {std::ranges::min(
          concerned, {}, [&](std::size_t j) { return clusters.coefficients[j].effective_count; })};
    }
    for (const std::size_t j : concerned) {
      const auto& [effective_count, leading, share] = clusters.coefficients[j];
      add_once(warnings,
               fmt::format("Few clusters carry the information on '{}': the {} of {} count as "
                           "{:.1f} equal ones, and '{}' alone has {:.0f}% of it. {}{}",
                           focus[j], clusters.count, clusters.name, effective_count, leading,
                           100 * share, few_clusters_advice(effective_count, two_way), others));
    }
  }
}

/// A coefficient that is not identified without some cluster has no answer to warn of.
double fewest_effective_clusters(const Fit& fit) {
  const Eigen::VectorXd counts = fit.effective_clusters();
  const auto* left_out = Context(fit).known<LeaveOutWeights>();
  double fewest = HUGE_VAL;
  for (Index j = 0; j < counts.size(); ++j) {
    if (left_out == nullptr || left_out->reasons[j].empty()) fewest = std::min(fewest, counts[j]);
  }
  return fewest;
}

/// For the methods that have one level of clusters and gave some answer.
void warn_at_level(const Fit& fit, const std::vector<ClusterReport>& dimensions, const Names& focus,
                   const std::vector<const ChosenMethod*>& methods, Names& warnings) {
  const auto warn_of = [&](const auto& concerns, const std::string& problem) {
    Names names;
    for (const ChosenMethod* chosen : methods) {
      if (concerns(*chosen)) names.push_back(chosen->name);
    }
    if (!names.empty()) warnings.push_back(fmt::format("{}: {}", fmt::join(names, ", "), problem));
  };
  for (const ClusterReport& clusters : dimensions)
    warn_of_few_clusters(clusters, focus, dimensions.size() > 1, warnings);
  warn_of([](const ChosenMethod& one) { return !one.allows_for_clusters(); },
          "ignoring the clusters is right only if the errors are independent within them.");

  const Context context(fit);
  const Index nested = context.clustering().nested_rank(context.annihilator());
  const double share =
      static_cast<double>(fit.controls_rank() - nested) / static_cast<double>(fit.rows() - nested);
  if (share > kFewControlsShare && fit.controls_rank() - nested > kFewControls) {
    warn_of([](const ChosenMethod& one) { return one.method.needs.few_controls; },
            fmt::format("the theory is for few controls, and here those that cross the clusters "
                        "number {:.0f}% of the rows{}. CR0 to CR2 then tend to reject too often, "
                        "and CR3 too rarely; LCOCc and CRK are made for this case.",
                        100 * share, nested > 0 ? " that nested effects leave" : ""));
  }
  if (const double effective = fewest_effective_clusters(fit); effective < kManyClusters) {
    warn_of([](const ChosenMethod& one) { return one.method.needs.many_clusters; },
            fmt::format("the theory is for many clusters, and here they count as {:.1f}. Expect "
                        "tests to reject too often; CR2 and WCR-S allow for few.",
                        effective));
  } else if (const Index size = dimensions[0].greatest_size; size > kSmallCluster) {
    warn_of([](const ChosenMethod& one) { return one.method.needs.block_system; },
            fmt::format(
                "the theory is for small clusters, and the largest here has {} rows; prefer LCOCc.",
                count_text(size)));
  }
}

}  // namespace

Names cluster_warnings(const FittedModel& model, const std::vector<ChosenMethod>& methods,
                       const std::vector<Inference>& results) {
  const auto methods_at = [&](const Names& columns) {
    std::vector<const ChosenMethod*> some;
    for (std::size_t e = 0; e < methods.size(); ++e) {
      if (methods[e].clusters == columns && results[e].status != "undefined")
        some.push_back(&methods[e]);
    }
    return some;
  };
  Names warnings;
  if (!model.clusters.empty())
    warn_at_level(model.fit, model.clusters, model.focus, methods_at({}), warnings);
  for (const auto& [columns, dimensions] : model.other_clusters) {
    warn_at_level(Context(model.fit).clustered_by(columns), dimensions, model.focus,
                  methods_at(columns), warnings);
  }
  return warnings;
}

}  // namespace mcsim
