#include "core/model/model_covariance.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"

namespace mcsim {
namespace {

void require_suitable(const Procedure& procedure, bool clustered) {
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) throw InputError(fmt::format("{} {}", procedure.name, problem));
  };
  require(!procedure.bootstrap,
          "is a bootstrap, and has no covariance; for its interval, fit the formula with mcsim");
  require(clustered || !procedure.needs.clusters, "needs clusters; give them as 'cluster'");
  require(!clustered || procedure.needs.clusters,
          "ignores clusters; leave 'cluster' out, or use one such as CR2 or LCOCc");
}

std::vector<Index> all_columns_for(const Procedure& procedure, const MatrixModel& model) {
  if (procedure.needs.controls) {
    throw InputError(fmt::format(
        "{} depends on which columns are controls; name the coefficients of interest in 'focus'{}",
        procedure.name,
        procedure.name == "HC2" || procedure.name == "HC3"
            ? fmt::format(", or use {}-full for the version of R and Stata", procedure.name)
            : ""));
  }
  std::vector<Index> columns = model.estimated_columns();
  if (std::ssize(columns) <= kMostFocusColumns) return columns;
  throw InputError(fmt::format(
      "the model's {} coefficients are past the limit of {}; name those of interest in 'focus'",
      columns.size(), kMostFocusColumns));
}

}  // namespace

Analysis covariance_of(const MatrixModel& model, const Procedure& procedure, const Names& focus) {
  constexpr double kAnyLevel = 0.05;  // the intervals are not used
  require_suitable(procedure, !model.clusters.empty());
  const bool whole = focus.empty();
  Analysis analysis{
      refit(model, whole ? all_columns_for(procedure, model) : model.columns_named(focus)),
      kAnyLevel, 0};
  const Inference& result =
      analysis.results.emplace_back(procedure.infer_each(analysis.model.fit, kAnyLevel));
  if (!result.variance.defined()) {
    throw InputError(fmt::format(
        "{} is undefined: {}{}", procedure.name, result.reason,
        whole ? ". For some coefficients alone it may be defined; name them in 'focus'" : ""));
  }
  if (!whole) add_warnings(analysis, {procedure});
  Names negative;
  for (std::size_t j = 0; j < result.intervals.size(); ++j) {
    if (!result.intervals[j]) negative.push_back("'" + analysis.model.focus[j] + "'");
  }
  if (!negative.empty()) {
    analysis.warnings.insert(analysis.warnings.begin(),
                             fmt::format("{} is negative for {}: {}.", procedure.name,
                                         list_some(negative, 6), result.reason));
  }
  return analysis;
}

}  // namespace mcsim
