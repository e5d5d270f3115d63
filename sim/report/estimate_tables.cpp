#include "sim/report/estimate_tables.hpp"

#include <array>

#include "sim/report/panel_sheet.hpp"
#include "sim/report/row_notation.hpp"

namespace mcsim {
namespace {

struct EstimateMeasure {
  const char* label;
  Measure Performance::*measure;
};

constexpr std::array<EstimateMeasure, 7> kEstimateMeasures{{
    {"bias", &Performance::bias},
    {"spread", &Performance::empirical_se},
    {"RMSE", &Performance::rmse},
    {"median bias", &Performance::median_bias},
    {"lower quartile", &Performance::error_q25},
    {"upper quartile", &Performance::error_q75},
    {"median abs. error", &Performance::median_abs_error},
}};

/// A row of figures, and one of their Monte Carlo errors. `result_in` gives a cell's performance.
template <class Result>
void add_measure(Sheet& sheet, const Summary& summary, const ResultPanel& panel,
                 const std::string& label, Measure Performance::*measure, const Result& result_in) {
  std::vector<Measure> row;
  row.reserve(panel.cells.size());
  for (const std::size_t cell : panel.cells) row.push_back(result_in(cell).*measure);
  const RowNotation notation(row);
  sheet.add(Sheet::Row::Kind::body, label, across(panel, [&](std::size_t cell) {
              const Performance& result = result_in(cell);
              return figure_text(notation.figure((result.*measure).value), result,
                                 summary.cells[cell]);
            }));
  sheet.add(Sheet::Row::Kind::body, "", across(panel, [&](std::size_t cell) {
              return notation.error((result_in(cell).*measure).mcse);
            }));
}

}  // namespace

Sheet estimates_sheet(const Summary& summary, const ResultPanel& panel) {
  const std::vector<StoredMethod>& methods = summary.settings().estimators;
  Sheet sheet = start_sheet(summary, panel, "Estimates and standard errors");
  const auto by = [&](std::size_t e) {
    return [&, e](std::size_t cell) -> const Performance& {
      return summary.at(cell, panel.coefficient, e);
    };
  };
  if (summary.method_of_fit(panel.cells[0], panel.coefficient)) {
    sheet.add(Sheet::Row::Kind::heading,
              summary.manifest.has_instruments()
                  ? "The estimate of the fit (2SLS, where there are instruments)"
              : summary.has_own_estimates() ? "Least squares"
                                            : "The estimate");
    for (const auto& [label, measure] : kEstimateMeasures) {
      add_measure(sheet, summary, panel, label, measure,
                  [&](std::size_t cell) -> const Performance& {
                    return by(summary.method_of_fit(cell, panel.coefficient).value_or(0))(cell);
                  });
    }
  }
  for (std::size_t e = 0; e < methods.size(); ++e) {
    if (!methods[e].has(kEstimateField)) continue;
    sheet.add(Sheet::Row::Kind::heading, "The estimate of " + methods[e].name);
    for (const auto& [label, measure] : kEstimateMeasures)
      add_measure(sheet, summary, panel, label, measure, by(e));
  }
  if (std::ranges::any_of(methods, [](auto& method) { return method.has(kVarianceField); }))
    sheet.add(Sheet::Row::Kind::heading, "Mean standard error");
  for (std::size_t e = 0; e < methods.size(); ++e) {
    if (methods[e].has(kVarianceField))
      add_measure(sheet, summary, panel, methods[e].name, &Performance::mean_se, by(e));
  }
  return sheet;
}

}  // namespace mcsim
