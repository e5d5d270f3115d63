#include "sim/report/csv_outputs.hpp"

#include <fmt/format.h>

#include "sim/report/escape.hpp"
#include "sim/study/columns.hpp"
#include "sim/summary/stopping.hpp"

namespace mcsim {
namespace {

const Names& summary_columns() {
  static const Names columns{"coefficient",         "estimator",
                             "replications",        "rejection_rate",
                             "rejection_rate_mcse", "ci_width",
                             "ci_width_mcse",       "undefined_rate",
                             "negative_rate",       "bias",
                             "empirical_se",        "se_ratio",
                             "bias_mcse",           "empirical_se_mcse",
                             "se_ratio_mcse",       "undefined_rate_mcse",
                             "negative_rate_mcse",  "replications_used",
                             "unidentified_rate",   "coverage",
                             "coverage_mcse",       "median_ci_width",
                             "median_ci_width_mcse"};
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
  const std::size_t e = test.estimator();
  const Index j = test.coefficient();
  if (!record.identified()) return ",,,,unidentified";
  if (record.status(e) == Status::undefined)
    return csv_number(record.estimate(j)) + ",,,,undefined";
  if (test.is_bootstrap()) return csv_number(record.estimate(j)) + ",,,,ok";
  const double variance = record.variance(e, j);
  const char* status = record.status(e) == Status::fallback ? "fallback"
                       : variance < 0                       ? "negative"
                                                            : "ok";
  return fmt::format("{},{},{},{},{}", record.estimate(j), std::sqrt(std::max(variance, 0.0)),
                     variance, csv_number(record.dof(e, j)), status);
}

/// The columns that a study with a bootstrap has after those.
std::string test_columns(const Record& record, HypothesisTest& test) {
  if (!test.applies(record)) return ",,,";
  const Index j = test.coefficient();
  const double margin = test.width(record) / 2;
  const auto [low, high] =
      test.is_bootstrap() ? record.interval(test.estimator(), j)
                          : std::pair(record.estimate(j) - margin, record.estimate(j) + margin);
  return fmt::format(",{},{},{}",
                     test.is_bootstrap() ? record.p(test.estimator(), j, 0) : test.on(record).p(),
                     csv_bound(low), csv_bound(high));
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
  for_each_test(summary, [&](const TidyTable::Row& start, const CellSummary& cell,
                             const Performance& p) {
    TidyTable::Row& row = table.rows.emplace_back(start);
    row.push_back(TidyEntry::of_count(cell.replications));
    add_figures({p.rejection_rate.value, p.rejection_rate.mcse, p.ci_width.value, p.ci_width.mcse,
                 p.undefined_rate.value, p.negative_rate.value, p.bias.value, p.empirical_se.value,
                 p.se_ratio.value, p.bias.mcse, p.empirical_se.mcse, p.se_ratio.mcse,
                 p.undefined_rate.mcse, p.negative_rate.mcse},
                row);
    row.push_back(TidyEntry::of_count(p.used));
    add_figures({static_cast<double>(cell.unidentified) / static_cast<double>(cell.replications),
                 1 - p.rejection_rate.value, p.rejection_rate.mcse, p.median_ci_width.value,
                 p.median_ci_width.mcse},
                row);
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

void export_draws(const Store& store, const std::function<void(std::string_view)>& write) {
  constexpr std::size_t kPiece = 1U << 16U;
  const Manifest& manifest = store.manifest();
  const auto& estimators = manifest.settings.estimators;
  const bool has_bootstrap = std::any_of(estimators.begin(), estimators.end(),
                                         [](auto& one) { return one.is_bootstrap(); });
  Names columns = export_columns();
  if (has_bootstrap) columns.insert(columns.end(), {"p", "ci_low", "ci_high"});
  std::string csv = to_csv(TidyTable{column_names(manifest.settings.grid, columns)});
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    const CellInfo& info = manifest.cells[cell];
    const std::string start =
        manifest.settings.grid.empty() ? "" : to_csv(grid_entries(manifest, cell)) + ',';
    Names middles;
    for (const std::string& coefficient : manifest.focus_of(cell)) {
      for (const EstimatorChoice& estimator : estimators)
        middles.push_back(quote_csv(coefficient) + ',' + quote_csv(estimator.name));
    }
    std::vector<HypothesisTest> tests = tests_of(manifest, cell, manifest.settings.alpha);
    const Range range{0, StoppingRule(manifest, cell).update(store)};
    CellDraws(store, manifest, cell).for_each_record(range, [&](const Record& record) {
      for (std::size_t t = 0; t < middles.size(); ++t) {
        const Index j = tests[t].coefficient();
        csv += fmt::format("{}{},{},{},{}{}\n", start, record.replication() + 1, middles[t],
                           record.truth(j, info.truth[j]), draw_columns(record, tests[t]),
                           has_bootstrap ? test_columns(record, tests[t]) : "");
      }
      if (csv.size() < kPiece) return;
      write(csv);
      csv.clear();
    });
  }
  write(csv);
}

}  // namespace mcsim
