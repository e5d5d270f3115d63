#include "sim/report/analysis_table.hpp"

#include "sim/report/analysis_sections.hpp"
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
  double null = 0;
  double leverage_error = kNone;
};

AnalysisRow coefficient_row(const AnalysisSection& section, const Inference& result, Index j) {
  AnalysisRow row{.estimate = section.estimate_by(result, j),
                  .status = status_of(result, j),
                  .reason = result.reasons[j]};
  if (result.variance.dof.size() > 0) row.dof = result.variance.dof[j];
  if (const auto& interval = result.intervals[j]) row.interval = *interval;
  if (result.leverage_draws > 0) row.leverage_error = result.variance.leverage_error[j];
  if (section.hypothesis != nullptr) row.null = section.hypothesis->null[j];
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
  if (is_indefinite(result))
    return {.status = "negative", .reason = "the covariance is not positive definite"};
  return {.status = "undefined",
          .reason = result.wald_reason.empty() ? result.reason : result.wald_reason};
}

}  // namespace

TidyTable analysis_table(const Analysis& analysis) {
  using Entry = TidyTable::Entry;
  const bool clustered = !distinct_clusters(analysis.model).empty();
  const bool has_tests = !analysis.tests.empty();
  const bool is_approximate = std::ranges::any_of(analysis.results, &Inference::leverage_draws);
  TidyTable table{{"coefficient", "estimator", "estimate", "se", "ci_low", "ci_high", "p", "dof",
                   "wald", "status", "reason"}};
  if (clustered) table.columns.insert(table.columns.end(), {"denominator_dof", "ignores_clusters"});
  if (has_tests) table.columns.emplace_back("null");
  if (is_approximate) table.columns.emplace_back("leverage_error");
  const auto add = [&](const std::string& name, const Inference& result, const AnalysisRow& row) {
    const auto number = [](double value) { return Entry::of_number(csv_number(value)); };
    const auto& [se, low, high, p] = row.interval;
    auto& entries = table.rows.emplace_back(TidyTable::Row{
        Entry::of_text(name), Entry::of_text(result.name), number(row.estimate), number(se),
        Entry::of_number(csv_bound(low)), Entry::of_number(csv_bound(high)), number(p),
        number(row.dof), number(row.wald), Entry::of_text(row.status), Entry::of_text(row.reason)});
    if (clustered)
      entries.insert(entries.end(),
                     {number(row.denominator_dof), Entry::of_flag(result.ignores_clusters)});
    if (has_tests) entries.push_back(number(row.null));
    if (is_approximate) entries.push_back(number(row.leverage_error));
  };
  for (const AnalysisSection& section : sections_of(analysis)) {
    const ModelHypothesis* hypothesis = section.hypothesis;
    for (Index j = 0; j < section.size() && (hypothesis == nullptr || section.size() == 1); ++j) {
      for (const Inference& result : section.results) {
        add(hypothesis == nullptr ? section.names[j] : hypothesis->label(), result,
            coefficient_row(section, result, j));
      }
    }
    for (const Inference& result : section.results) {
      if (!section.has_joint_test(result)) continue;
      AnalysisRow row = joint_row(result);
      row.null = AnalysisRow::kNone;
      add(hypothesis == nullptr ? std::string(kImpliedJointName) : hypothesis->label(), result,
          row);
    }
  }
  return table;
}

}  // namespace mcsim
