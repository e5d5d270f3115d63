#include "sim/report/csv_outputs.hpp"

#include <fmt/format.h>

#include "sim/report/escape.hpp"
#include "sim/study/columns.hpp"
#include "sim/summary/stopping.hpp"

namespace mcsim {
namespace {

/// The measures that follow "unidentified_rate" and the coverage, each beside its Monte Carlo
/// error.
constexpr std::array<std::pair<const char*, Measure Performance::*>, 7> kPairedMeasures{{
    {"median_ci_width", &Performance::median_ci_width},
    {"rmse", &Performance::rmse},
    {"median_bias", &Performance::median_bias},
    {"median_abs_error", &Performance::median_abs_error},
    {"error_q25", &Performance::error_q25},
    {"error_q75", &Performance::error_q75},
    {"mean_se", &Performance::mean_se},
}};

Names summary_columns() {
  Names columns{"coefficient",         "estimator",
                "replications",        "rejection_rate",
                "rejection_rate_mcse", "ci_width",
                "ci_width_mcse",       "undefined_rate",
                "negative_rate",       "bias",
                "empirical_se",        "se_ratio",
                "bias_mcse",           "empirical_se_mcse",
                "se_ratio_mcse",       "undefined_rate_mcse",
                "negative_rate_mcse",  "replications_used",
                "unidentified_rate",   "coverage",
                "coverage_mcse"};
  for (const auto& [name, measure] : kPairedMeasures)
    columns.insert(columns.end(), {name, name + std::string("_mcse")});
  return columns;
}

const Names& power_columns() {
  static const Names columns{
      "coefficient", "estimator",  "alternative",         "replications",
      "power",       "power_mcse", "size_adjusted_power", "size_adjusted_power_mcse"};
  return columns;
}

const Names& export_columns() {
  static const Names columns{"replication", "coefficient", "estimator", "truth", "estimate",
                             "se",          "variance",    "dof",       "status"};
  return columns;
}

using TidyEntry = TidyTable::Entry;

TidyTable::Row grid_entries(const Manifest& manifest, std::size_t cell) {
  TidyTable::Row row;
  for (std::size_t a = 0; a < manifest.settings.grid.size(); ++a) {
    const std::string& label = manifest.settings.grid[a].labels[manifest.cells[cell].place[a]];
    const Json value = Json::parse(label, nullptr, false);
    // Any nine digits fit in R's integers.
    row.push_back({value.is_number_integer() && label.size() <= 9 ? TidyEntry::Kind::count
                   : value.is_number()                            ? TidyEntry::Kind::number
                                                                  : TidyEntry::Kind::text,
                   label});
  }
  return row;
}

/// Twelve digits: far more than a simulation can tell, and fewer than rounding can reach.
void add_figures(std::initializer_list<double> values, TidyTable::Row& row) {
  for (const double value : values)
    row.push_back(
        TidyEntry::of_number(std::isfinite(value) ? fmt::format("{:.12g}", value + 0.0) : ""));
}

/// Calls `visit` with each test's leading entries, its cell and its result.
template <class Visit>
void for_each_test(const Summary& summary, const Visit& visit) {
  const auto& estimators = summary.settings().estimators;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    for (std::size_t j = 0; j < summary.coefficients.size(); ++j) {
      for (std::size_t e = 0; e < estimators.size(); ++e) {
        if (!summary.at(cell, j, e).asked) continue;
        TidyTable::Row start = grid_entries(summary.manifest, cell);
        start.push_back(TidyEntry::of_text(summary.coefficients[j]));
        start.push_back(TidyEntry::of_text(estimators[e].name));
        visit(start, summary.cells[cell], summary.at(cell, j, e));
      }
    }
  }
}

/// The columns from "estimate" on.
std::string draw_columns(const Record& record, const HypothesisTest& test) {
  if (!test.is_identified(record)) return ",,,,unidentified";
  const Status status = test.status(record);
  const std::string estimate = csv_number(test.estimate(record));
  if (status == Status::undefined)
    return (test.has_own_estimate() ? "" : estimate) + ",,,,undefined";
  if (!test.has_variance()) return estimate + ",,,,ok";
  const double variance = test.variance(record);
  if (status == Status::negative_dropped)
    return fmt::format("{},,{},,negative", estimate, variance);
  return fmt::format("{},{},{},{},{}", estimate, TestResult::standard_error(variance), variance,
                     csv_number(test.dof(record)),
                     status != Status::ok ? "fallback"
                     : variance < 0       ? "negative"
                                          : "ok");
}

/// The columns that a study has after those if some method stores p-values.
std::string test_columns(const Record& record, HypothesisTest& test) {
  if (!test.applies(record)) return ",,,";
  const auto [low, high] = test.interval(record);
  return fmt::format(",{},{},{}", csv_number(test.p(record)), csv_bound(low), csv_bound(high));
}

}  // namespace

std::string csv_bound(double value) {
  return !std::isinf(value) ? csv_number(value) : value > 0 ? "Inf" : "-Inf";
}

std::string csv_number(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : "";
}

TidyTable summary_table(const Summary& summary) {
  TidyTable table{column_names(summary.settings().grid, summary_columns())};
  for_each_test(
      summary, [&](const TidyTable::Row& start, const CellSummary& cell, const Performance& p) {
        TidyTable::Row& row = table.rows.emplace_back(start);
        row.push_back(TidyEntry::of_count(cell.replications));
        add_figures({p.rejection_rate.value, p.rejection_rate.mcse, p.ci_width.value,
                     p.ci_width.mcse, p.undefined_rate.value, p.negative_rate.value, p.bias.value,
                     p.empirical_se.value, p.se_ratio.value, p.bias.mcse, p.empirical_se.mcse,
                     p.se_ratio.mcse, p.undefined_rate.mcse, p.negative_rate.mcse},
                    row);
        row.push_back(TidyEntry::of_count(p.used));
        add_figures({static_cast<double>(p.unidentified) / static_cast<double>(cell.replications),
                     1 - p.rejection_rate.value, p.rejection_rate.mcse},
                    row);
        for (const auto& [name, measure] : kPairedMeasures)
          add_figures({(p.*measure).value, (p.*measure).mcse}, row);
      });
  return table;
}

TidyTable power_table(const Summary& summary) {
  TidyTable table{column_names(summary.settings().grid, power_columns())};
  for_each_test(summary,
                [&](const TidyTable::Row& start, const CellSummary& cell, const Performance& p) {
                  for (const PowerPoint& point : p.power) {
                    TidyTable::Row& row = table.rows.emplace_back(start);
                    row.push_back(TidyEntry::of_number(csv_number(point.alternative)));
                    row.push_back(TidyEntry::of_count(cell.replications));
                    add_figures({point.raw.value, point.raw.mcse, point.size_adjusted.value,
                                 point.size_adjusted.mcse},
                                row);
                  }
                });
  return table;
}

TidyTable errors_table(const Summary& summary) {
  TidyTable table{
      column_names(summary.settings().grid, {"replication", "method", "message", "kind"})};
  const auto row_of = [&](std::size_t cell, const std::string& function,
                          const ListedFailure& listed) {
    TidyTable::Row row = grid_entries(summary.manifest, cell);
    row.insert(row.end(), {TidyEntry::of_count(listed.replication + 1),
                           TidyEntry::of_text(function), TidyEntry::of_text(listed.failure.message),
                           TidyEntry::of_text(listed.failure.kind)});
    return row;
  };
  table.example = row_of(0, "", {});
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    for (const FunctionFailures& function : summary.cells[cell].failures) {
      for (const ListedFailure& listed : function.listed)
        table.rows.push_back(row_of(cell, function.name, listed));
    }
  }
  return table;
}

void export_draws(const Store& store, const std::function<void(std::string_view)>& write) {
  constexpr std::size_t kPiece = 1U << 16U;
  const Manifest& manifest = store.manifest();
  const auto& estimators = manifest.settings.estimators;
  const bool has_p_values = std::any_of(estimators.begin(), estimators.end(),
                                        [](auto& one) { return !one.has(kVarianceField); });
  Names columns = export_columns();
  if (has_p_values) columns.insert(columns.end(), {"p", "ci_low", "ci_high"});
  std::string csv = to_csv(TidyTable{column_names(manifest.settings.grid, columns)});
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    const std::string start =
        manifest.settings.grid.empty() ? "" : to_csv(grid_entries(manifest, cell)) + ',';
    Names middles;
    for (const std::string& coefficient : manifest.focus_of(cell)) {
      for (const StoredMethod& estimator : estimators)
        middles.push_back(quote_csv(coefficient) + ',' + quote_csv(estimator.name));
    }
    std::vector<HypothesisTest> tests = tests_of(manifest, cell, manifest.settings.alpha);
    const Range range{0, StoppingRule(manifest, cell).update(store)};
    CellDraws(store, manifest, cell).for_each_record(range, [&](const Record& record) {
      for (std::size_t t = 0; t < middles.size(); ++t) {
        csv += fmt::format("{}{},{},{},{}{}\n", start, record.replication() + 1, middles[t],
                           tests[t].truth(record), draw_columns(record, tests[t]),
                           has_p_values ? test_columns(record, tests[t]) : "");
      }
      if (csv.size() < kPiece) return;
      write(csv);
      csv.clear();
    });
  }
  write(csv);
}

}  // namespace mcsim
