#include "core/model/model_covariance.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"
#include "core/model/instrument_warnings.hpp"
#include "core/model/iteration_warnings.hpp"
#include "core/model/refit.hpp"

namespace mcsim {
namespace {

void require_suitable(const ChosenMethod& chosen, bool clustered) {
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) throw InputError(fmt::format("{} {}", chosen.name, problem));
  };
  require(chosen.method.fields.variance,
          chosen.without_covariance() + "; for its interval, give the model to mcsim's fit");
  require(own_clusters_of({&chosen, 1}).empty(), "has clusters of its own; give them as 'cluster'");
  require(clustered || !chosen.method.needs.clusters, "needs clusters; give them as 'cluster'");
  require(!clustered || chosen.allows_for_clusters(),
          "ignores clusters; leave 'cluster' out, or use one such as CR2 or LCOCc");
}

/// Absorbed effects are natural controls. But HC2 and HC3 would be taken for R's and Stata's.
void require_no_choice_of_controls(const ChosenMethod& chosen, const MatrixModel& model) {
  const bool has_full_version = chosen.name == "HC2" || chosen.name == "HC3";
  if (!model.endogenous.empty()) return;
  if (!chosen.method.needs.controls || (!model.effects.empty() && !has_full_version)) return;
  throw InputError(fmt::format(
      "{} depends on which columns are controls; name the coefficients of interest in 'focus'{}",
      chosen.name,
      has_full_version ? fmt::format(", or use {}-full for the version of R and Stata", chosen.name)
                       : ""));
}

/// A covariance would be put beside the model's coefficients.
void require_same_estimate(const Inference& result, const Fit& fit) {
  constexpr double kRoundingShare = 1e-6;  // of a standard error
  if (result.estimate.size() == 0 ||
      !((result.estimate - fit.estimate()).array().square() >
        kRoundingShare * kRoundingShare * result.variance.covariance.diagonal().array().abs())
           .any())
    return;
  throw InputError(fmt::format(
      "{} has an estimate of its own, so its covariance is not that of the model's coefficients; "
      "for both, give the model to mcsim's fit",
      result.name));
}

/// Past the limit, the largest factors become controls, and with them the intercept.
std::vector<Index> columns_within_limit(const MatrixModel& model, Names& warnings) {
  std::vector<Index> columns = model.estimated_columns();
  const std::size_t count = columns.size();
  std::vector<MatrixModel::Term> factors = model.fitted_terms();
  std::erase_if(factors, [](const auto& term) { return term.factors.empty(); });
  std::ranges::stable_sort(factors, std::greater(), [](auto& term) { return term.columns.size(); });
  const std::optional<Index> intercept = model.intercept();
  Names left_out;
  for (const MatrixModel::Term& factor : factors) {
    if (std::ssize(columns) <= kMostFocusColumns) break;
    std::erase_if(columns, [&](Index j) { return j == intercept || contains(factor.columns, j); });
    left_out.push_back(factor.name);
  }
  const std::string excess =
      fmt::format("model's {} coefficients are past the limit of {}", count, kMostFocusColumns);
  if (std::ssize(columns) > kMostFocusColumns || (columns.empty() && count > 0))
    throw InputError("the " + excess + "; name those of interest in 'focus'");
  if (left_out.empty()) return columns;
  if (intercept) left_out.push_back(model.names[*intercept]);
  warnings.push_back(fmt::format(
      "The {}, so those of {} are given no variance. For any of them, name it in 'focus'.", excess,
      list_some(left_out, 6)));
  return columns;
}

}  // namespace

Analysis covariance_of(const MatrixModel& model, const ChosenMethod& chosen, const Names& focus,
                       Names clusters) {
  constexpr double kAnyLevel = 0.05;  // the intervals are not used
  model.validate();
  Names remarks;
  if (model.has_own_clusters && !chosen.allows_for_clusters()) {
    clusters.clear();
    remarks.push_back(chosen.name +
                      " ignores the model's clusters. To allow for them, use one such as CR2.");
  }
  chosen.require_suits(!model.endogenous.empty());
  require_suitable(chosen, !clusters.empty());
  const bool whole = focus.empty();
  if (whole) require_no_choice_of_controls(chosen, model);
  const std::vector<Index> columns =
      whole ? columns_within_limit(model, remarks) : model.columns_named(focus);
  const ModelOptions options{
      .keeps_sample = chosen.needs(&Needs::sample),
      .focus_holds_factors =
          model.effects.empty() && (whole || columns == model.estimated_columns()),
      .ignores_order = chosen.method.needs.clusters,
      .iteration = iteration_for({&chosen, 1}, !model.endogenous.empty(), !clusters.empty(), {})};
  Analysis analysis{refit(model, columns, {}, {clusters}, options), kAnyLevel, 0};
  const Inference& result =
      analysis.results.emplace_back(infer(chosen, analysis.model.fit, kAnyLevel, 1, false));
  if (!result.variance.defined()) {
    throw InputError(fmt::format(
        "{} is undefined: {}{}", chosen.name, result.reason,
        whole ? ". For some coefficients alone it may be defined; name them in 'focus'" : ""));
  }
  require_same_estimate(result, analysis.model.fit);
  if (!whole) {
    add_warnings(analysis, {chosen});
  } else {
    analysis.warnings = iteration_warnings(analysis);
    for (std::string& warning : instrument_warnings(analysis.model))
      analysis.warnings.push_back(std::move(warning));
  }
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
    remarks.push_back(fmt::format("{} is {} for {}: {}.", chosen.name,
                                  undefined ? "undefined" : "negative", list_some(names, 6),
                                  reason));
  }
  analysis.warnings.insert(analysis.warnings.begin(), remarks.begin(), remarks.end());
  return analysis;
}

}  // namespace mcsim
