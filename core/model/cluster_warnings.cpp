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

/// What has been warned of. The last warning ends with the advice on all, so that none contradicts
/// another.
struct Troubles {
  bool few_clusters = false;
  bool few_treated = false;  ///< Very few of many clusters carry the information.
  bool many_controls = false;
  bool absorbing_effect = false;
  bool large_clusters = false;
  bool two_way = false;

  [[nodiscard]] Message advice(const FittedModel& model) const {
    if (model.first_stage && (few_treated || few_clusters || many_controls || absorbing_effect))
      return "No method with instruments corrects for that, so check them with an audit.";
    if (few_treated) {
      return Message("Where so few clusters are treated, use RI-beta, ") +
             (model.assignment ? Message() : Remedy{"which needs {}, and ", "assignment"}) +
             "which assumes that the treated clusters' errors are distributed as the others' are; "
             "then check it with an audit.";
    }
    if (two_way && (few_clusters || many_controls))
      return "Compare the errors that each dimension gives alone, and check them with an audit.";
    if (many_controls && few_clusters)
      return "No theory covers few clusters with many controls, so leave the choice to an audit.";
    if (few_clusters || absorbing_effect)
      return "Prefer CR2 or WCR-S, and confirm that with an audit.";
    if (large_clusters) return "Prefer LCOCc, and confirm that with an audit.";
    return many_controls ? "Prefer LCOCc or CRK, and confirm that with an audit." : "";
  }
};

std::string_view few_clusters_harm(bool very_few, bool two_way, bool has_assignment) {
  if (very_few)
    return has_assignment ? "No standard error is reliable for it."
                          : "None of these tests is reliable for it.";
  return two_way ? "Two-way errors need many in both dimensions, so expect them to be too small."
                 : "CR1 is then too small.";
}

void warn_of_few_clusters(const ClusterReport& clusters, const FittedModel& model,
                          Troubles& troubles, Names& warnings) {
  const Names& focus = model.focus;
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
      const bool are_treated = very_few && static_cast<double>(clusters.count) >= kFewClusters;
      (are_treated ? troubles.few_treated : troubles.few_clusters) = true;
      add_once(
          warnings,
          fmt::format(
              "Few clusters carry the information on '{}': the {} of {} count as "
              "{:.1f} equal ones, and '{}' alone has {:.0f}% of it. {}{}",
              focus[j], clusters.count, clusters.name, effective_count, leading, 100 * share,
              few_clusters_harm(very_few, troubles.two_way, model.assignment != nullptr), others));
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
void warn_at_level(const Fit& fit, const std::vector<ClusterReport>& dimensions,
                   const FittedModel& model, const std::vector<const ChosenMethod*>& methods,
                   Troubles& troubles, Names& warnings) {
  // Says whether it concerned any.
  const auto warn_of = [&](const auto& concerns, const std::string& problem) {
    Names names;
    for (const ChosenMethod* chosen : methods) {
      if (concerns(*chosen)) names.push_back(chosen->name);
    }
    if (!names.empty()) warnings.push_back(fmt::format("{}: {}", fmt::join(names, ", "), problem));
    return !names.empty();
  };
  warn_of([](const ChosenMethod& one) { return !one.allows_for_clusters(); },
          "ignoring the clusters is right only if the errors are independent within them.");
  troubles.two_way = troubles.two_way || dimensions.size() > 1;
  for (const ClusterReport& clusters : dimensions)
    warn_of_few_clusters(clusters, model, troubles, warnings);
  if (const auto& effect = dimensions[0].absorbing) {
    troubles.absorbing_effect = true;
    warnings.push_back(fmt::format(
        "The {} effects of {} are many against the {} clusters of {}, and take {:.0f}% of their "
        "variation. CR0 and CR1 are then too small, and CR3 is too large.",
        count_text(effect->levels), effect->name, count_text(dimensions[0].count),
        dimensions[0].name, 100 * effect->share));
  }
  const Context context(fit);
  const Index nested = context.clustering().nested_rank(context.annihilator());
  const Index crossing = fit.controls_rank() - nested -
                         (dimensions[0].absorbing ? dimensions[0].absorbing->levels : 0);
  const double share = static_cast<double>(crossing) / static_cast<double>(fit.rows() - nested);
  if (share > kFewControlsShare && crossing > kFewControls) {
    troubles.many_controls |= warn_of(
        [](const ChosenMethod& one) { return one.method.needs.few_controls; },
        fmt::format("the theory is for few controls, and here those that cross the clusters "
                    "number {:.0f}% of the rows{}. CR0 to CR2 then tend to reject too often, "
                    "and CR3 too rarely.",
                    100 * share, nested > 0 ? " that nested effects leave" : ""));
  }
  if (const double effective = fewest_effective_clusters(fit); effective < kManyClusters) {
    const bool warned = warn_of(
        [](const ChosenMethod& one) { return one.method.needs.many_clusters; },
        fmt::format("the theory is for many clusters, and here they count as {:.1f}. Expect "
                    "tests to reject too often.",
                    effective));
    troubles.few_clusters |= warned || troubles.many_controls;
  } else if (const Index size = dimensions[0].greatest_size; size > kSmallCluster) {
    const bool warned =
        warn_of([](const ChosenMethod& one) { return one.method.needs.block_system; },
                fmt::format("the theory is for small clusters, and the largest here has {} rows.",
                            count_text(size)));
    troubles.large_clusters |= warned || troubles.many_controls;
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
  Troubles troubles;
  if (!model.clusters.empty())
    warn_at_level(model.fit, model.clusters, model, methods_at({}), troubles, warnings);
  for (const auto& [columns, dimensions] : model.other_clusters) {
    warn_at_level(Context(model.fit).clustered_by(columns), dimensions, model, methods_at(columns),
                  troubles, warnings);
  }
  const Message advice = troubles.advice(model);
  if (advice.empty()) return warnings;
  warnings.back() += ' ' + advice.worded(model.data.reading.front);
  if (!model.fit.has_exact_leverages()) {
    warnings.back() +=
        " If the controls are past the limits for that, do it on a part of the data, such as a "
        "region.";
  }
  return warnings;
}

Names correlation_warnings(const FittedModel& model) {
  const Names taken = [&] {
    Names names;
    for (const ClusterReport* clusters : distinct_clusters(model)) names.push_back(clusters->name);
    return names;
  }();
  Names warnings;
  for (const auto& [name, levels, j, se, se_by_effect, p] : model.coarser.correlated) {
    if (contains(taken, name)) continue;
    const Message finding = fmt::format(
        "The scores of '{0}' are correlated within {1} (p {2}): its standard error is {3:.4g} {4}, "
        "and {5:.4g} clustered by {1}. ",
        model.focus[j], name, p < 1e-4 ? "< 0.0001" : fmt::format("= {:.4f}", p), se,
        model.clusters.empty() ? "by HC1" : "clustered by " + model.clusters[0].name, se_by_effect);
    const Message remedy =
        static_cast<double>(levels) < kFewClusters
            ? Message(fmt::format("Its {} levels are few to cluster by, so first see whether the "
                                  "effect differs between them; or ",
                                  levels)) +
                  Remedy{"name it in {}, and audit that.", "cluster"}
            : Remedy{"Name it in {}, and audit that.", "cluster"};
    warnings.push_back((finding + remedy).worded(model.data.reading.front));
  }
  return warnings;
}

}  // namespace mcsim
