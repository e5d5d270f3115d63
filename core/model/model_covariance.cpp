#include "core/model/model_covariance.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"

namespace mcsim {
namespace {

void require_suitable(const ChosenMethod& chosen, bool clustered) {
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) throw InputError(fmt::format("{} {}", chosen.name, problem));
  };
  require(chosen.method.fields.variance,
          chosen.without_covariance() + "; for its interval, fit the formula with mcsim");
  require(own_clusters_of({&chosen, 1}).empty(), "has clusters of its own; give them as 'cluster'");
  require(clustered || !chosen.method.needs.clusters, "needs clusters; give them as 'cluster'");
  require(!clustered || chosen.allows_for_clusters(),
          "ignores clusters; leave 'cluster' out, or use one such as CR2 or LCOCc");
}

std::vector<Index> all_columns_for(const ChosenMethod& chosen, const MatrixModel& model) {
  if (chosen.method.needs.controls) {
    throw InputError(fmt::format(
        "{} depends on which columns are controls; name the coefficients of interest in 'focus'{}",
        chosen.name,
        chosen.name == "HC2" || chosen.name == "HC3"
            ? fmt::format(", or use {}-full for the version of R and Stata", chosen.name)
            : ""));
  }
  std::vector<Index> columns = model.estimated_columns();
  if (std::ssize(columns) <= kMostFocusColumns) return columns;
  throw InputError(fmt::format(
      "the model's {} coefficients are past the limit of {}; name those of interest in 'focus'",
      columns.size(), kMostFocusColumns));
}

}  // namespace

Analysis covariance_of(const MatrixModel& model, const ChosenMethod& chosen, const Names& focus) {
  constexpr double kAnyLevel = 0.05;  // the intervals are not used
  require_suitable(chosen, !model.clusters.empty());
  const bool whole = focus.empty();
  Analysis analysis{
      refit(model, whole ? all_columns_for(chosen, model) : model.columns_named(focus),
            chosen.needs(&Needs::sample)),
      kAnyLevel, 0};
  const Inference& result =
      analysis.results.emplace_back(infer(chosen, analysis.model.fit, kAnyLevel, 1, false));
  if (!result.variance.defined() || (whole && result.status == "partial")) {
    throw InputError(fmt::format(
        "{} is undefined: {}{}", chosen.name, result.reason,
        whole ? ". For some coefficients alone it may be defined; name them in 'focus'" : ""));
  }
  if (!whole) add_warnings(analysis, {chosen});
  Names troubles;
  for (const bool undefined : {false, true}) {
    Names names;
    std::string reason;
    for (Index j = 0; j < std::ssize(result.intervals); ++j) {
      if (result.intervals[j] || std::isnan(result.variance.covariance(j, j)) != undefined)
        continue;
      names.push_back("'" + analysis.model.focus[j] + "'");
      if (reason.empty()) reason = result.reasons[j];
    }
    if (names.empty()) continue;
    troubles.push_back(fmt::format("{} is {} for {}: {}.", chosen.name,
                                   undefined ? "undefined" : "negative", list_some(names, 6),
                                   reason));
  }
  analysis.warnings.insert(analysis.warnings.begin(), troubles.begin(), troubles.end());
  return analysis;
}

}  // namespace mcsim
