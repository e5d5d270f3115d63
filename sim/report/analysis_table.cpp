#include "sim/report/analysis_table.hpp"

#include "sim/report/csv_outputs.hpp"

namespace mcsim {
namespace {

struct AnalysisRow {
  static constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

  double estimate = kNone;
  Interval interval{kNone, kNone, kNone, kNone};
  double dof = kNone;
  double wald = kNone;
  std::string status = "ok";
  std::string reason{};
  double denominator_dof = kNone;
};

AnalysisRow coefficient_row(const Analysis& analysis, const Inference& result, Index j) {
  AnalysisRow row{analysis.model.fit.estimate()[j]};
  if (result.variance.dof.size() > 0) row.dof = result.variance.dof[j];
  if (const auto& interval = result.intervals[j]) {
    row.interval = *interval;
  } else {
    row.status = result.status;
    row.reason = result.reason;
  }
  return row;
}

AnalysisRow joint_row(const Inference& result) {
  if (const auto& wald = result.wald) {
    AnalysisRow row{.dof = static_cast<double>(result.intervals.size()),
                    .wald = wald->statistic,
                    .denominator_dof = wald->denominator_dof};
    row.interval.p = wald->p;
    return row;
  }
  if (result.variance.defined() && result.wald_reason.empty())
    return {.status = "negative", .reason = "the covariance is not positive definite"};
  return {.status = "undefined",
          .reason = result.wald_reason.empty() ? result.reason : result.wald_reason};
}

}  // namespace

TidyTable analysis_table(const Analysis& analysis) {
  using Entry = TidyTable::Entry;
  const Names& focus = analysis.model.focus;
  const bool clustered = !analysis.model.clusters.empty();
  TidyTable table{{"coefficient", "estimator", "estimate", "se", "ci_low", "ci_high", "p", "dof",
                   "wald", "status", "reason"}};
  if (clustered) table.columns.insert(table.columns.end(), {"denominator_dof", "ignores_clusters"});
  const auto add = [&](const std::string& name, const Inference& result, const AnalysisRow& row) {
    const auto number = [](double value) { return Entry::of_number(csv_number(value)); };
    const auto& [se, low, high, p] = row.interval;
    auto& entries = table.rows.emplace_back(TidyTable::Row{
        Entry::of_text(name), Entry::of_text(result.name), number(row.estimate), number(se),
        Entry::of_number(csv_bound(low)), Entry::of_number(csv_bound(high)), number(p),
        number(row.dof), number(row.wald), Entry::of_text(row.status), Entry::of_text(row.reason)});
    if (!clustered) return;
    entries.push_back(number(row.denominator_dof));
    entries.push_back(Entry::of_flag(result.ignores_clusters));
  };
  for (Index j = 0; j < std::ssize(focus); ++j) {
    for (const Inference& result : analysis.results)
      add(focus[j], result, coefficient_row(analysis, result, j));
  }
  for (const Inference& result : analysis.results) {
    if (focus.size() > 1 && !result.is_bootstrap) add("(joint)", result, joint_row(result));
  }
  return table;
}

}  // namespace mcsim
