#include "sim/report/tables.hpp"

#include <fmt/format.h>

namespace mcsim {
namespace {

using Line = Sheet::Row::Kind;

template <class Text>
Names across(const ResultPanel& panel, const Text& text_of_cell) {
  Names texts;
  for (const std::size_t cell : panel.cells) texts.push_back(text_of_cell(cell));
  return texts;
}

Sheet start_sheet(const Summary& summary, const ResultPanel& panel) {
  Sheet sheet{panel.caption};
  const Manifest& manifest = summary.manifest;
  if (!manifest.settings.grid.empty()) {
    sheet.add(Line::header, manifest.settings.grid[0].name, manifest.settings.grid[0].labels);
  }
  if (manifest.is_audit) return sheet;
  const auto clusters = [&](std::size_t cell) { return manifest.cells[cell].clusters; };
  if (std::any_of(panel.cells.begin(), panel.cells.end(), clusters)) {
    sheet.add(Line::header, "G", across(panel, [&](std::size_t cell) {
                return clusters(cell) > 0 ? std::to_string(clusters(cell)) : "–";
              }));
  }
  sheet.add(Line::header, "q/n", across(panel, [&](std::size_t cell) {
              const CellInfo& info = manifest.cells[cell];
              const double share =
                  static_cast<double>(info.controls) / static_cast<double>(info.rows);
              const std::string text = fmt::format("{:.3f}", share);
              return text.starts_with('0') ? text.substr(1) : text;
            }));
  return sheet;
}

/// Four decimals would leave a small value with too few digits.
std::string size_number(double value) {
  if (value == HUGE_VAL) return "Inf";
  return value > 0 && value < 0.01 ? fmt::format("{:.2e}", value) : paper_number(value);
}

std::string figure_text(const std::string& number, const Performance& result,
                        const CellSummary& cell) {
  // In front, so that the digits of a column stay in line.
  return rests_on_few_draws(result, cell) ? std::string(kFewDrawsMark) + number : number;
}

/// A heading, and under it a row for each estimator. With `of_level`, rates that are off it are
/// marked.
template <class Text>
void add_block(Sheet& sheet, const Summary& summary, const ResultPanel& panel,
               const std::string& heading, bool of_level, const Text& text) {
  const auto& estimators = summary.settings().estimators;
  sheet.add(Line::heading, heading);
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    if (summary.is_joint(panel.coefficient) && estimators[e].is_bootstrap()) continue;
    sheet.add(Line::body, estimators[e].name);
    for (const std::size_t cell : panel.cells) {
      const Performance& result = summary.at(cell, panel.coefficient, e);
      sheet.rows.back().entries.push_back({figure_text(text(result), result, summary.cells[cell]),
                                           of_level && differs_from_level(result, summary)});
    }
  }
}

Sheet details_sheet(const Summary& summary, const ResultPanel& panel) {
  Sheet sheet = start_sheet(summary, panel);
  sheet.caption =
      "Coverage and precision" + (panel.caption.empty() ? "" : " (" + panel.caption + ")");
  add_block(sheet, summary, panel,
            fmt::format("Coverage of the {:.6g}% {}", 100 * (1 - summary.alpha),
                        summary.is_joint(panel.coefficient) ? "region" : "interval"),
            true, [](const Performance& result) {
              return paper_number(1 - result.rejection_rate.value);
            });
  if (summary.is_joint(panel.coefficient)) return sheet;
  add_block(sheet, summary, panel, "Median width", false,
            [](const Performance& result) { return size_number(result.median_ci_width.value); });
  add_block(sheet, summary, panel, "Estimated over true standard error", false,
            [](const Performance& result) { return paper_number(result.se_ratio.value); });
  sheet.add(Line::heading, "The estimate");
  const std::size_t estimators = summary.settings().estimators.size();
  for (const bool is_bias : {true, false}) {
    sheet.add(Line::body, is_bias ? "bias" : "spread", across(panel, [&](std::size_t cell) {
                // The estimate is the same for all estimators; this one has it from the most draws.
                const Performance* first = &summary.at(cell, panel.coefficient, 0);
                const Performance& result = *std::max_element(
                    first, first + estimators, [](auto& a, auto& b) { return a.used < b.used; });
                return figure_text(is_bias ? paper_number(result.bias.value)
                                           : size_number(result.empirical_se.value),
                                   result, summary.cells[cell]);
              }));
  }
  return sheet;
}

Sheet results_sheet(const Summary& summary, const ResultPanel& panel) {
  Sheet sheet = start_sheet(summary, panel);
  if (!summary.has_equal_counts()) {
    sheet.add(Line::header, "replications", across(panel, [&](std::size_t cell) {
                return std::to_string(summary.cells[cell].replications);
              }));
  }
  add_block(sheet, summary, panel, "Rejection frequency", true,
            [](const Performance& result) { return paper_number(result.rejection_rate.value); });
  if (summary.is_joint(panel.coefficient)) return sheet;
  add_block(sheet, summary, panel, "Average width", false,
            [](const Performance& result) { return size_number(result.ci_width.value); });
  return sheet;
}

/// Adds a row of shares, under its heading, unless all are zero.
template <class Share>
void add_shares(Sheet& sheet, const ResultPanel& panel, const std::string& heading,
                const std::string& label, const Share& share) {
  if (std::none_of(panel.cells.begin(), panel.cells.end(),
                   [&](auto cell) { return share(cell) > 0; })) {
    return;
  }
  if (std::none_of(sheet.rows.begin(), sheet.rows.end(),
                   [&](auto& row) { return row.label == heading; })) {
    sheet.add(Line::heading, heading);
  }
  sheet.add(Line::body, label,
            across(panel, [&](std::size_t cell) { return paper_number(share(cell)); }));
}

Document results_document(const Summary& summary, const std::vector<ResultPanel>& panels) {
  Document document{summary.settings().title + (summary.complete() ? "" : " (partial)"),
                    {},
                    {},
                    table_notes(summary)};
  for (const ResultPanel& panel : panels) document.sheets.push_back(results_sheet(summary, panel));
  return document;
}

std::vector<Sheet> event_sheets(const Summary& summary, const std::vector<ResultPanel>& panels) {
  const auto& estimators = summary.settings().estimators;
  std::vector<Sheet> sheets;
  for (const ResultPanel& panel : panels) {
    Sheet sheet = start_sheet(summary, panel);
    sheet.caption = "Share of draws" + (panel.caption.empty() ? "" : " (" + panel.caption + ")");
    add_shares(sheet, panel, "Focus not identified", "all", [&](std::size_t cell) {
      return static_cast<double>(summary.cells[cell].unidentified) /
             static_cast<double>(summary.cells[cell].replications);
    });
    const char* negative =
        summary.is_joint(panel.coefficient) ? "Not positive definite" : "Negative";
    for (const auto& event : {std::pair{"Undefined", &Performance::undefined_rate},
                              std::pair{negative, &Performance::negative_rate}}) {
      for (std::size_t e = 0; e < estimators.size(); ++e) {
        add_shares(sheet, panel, event.first, estimators[e].name, [&](std::size_t cell) {
          return (summary.at(cell, panel.coefficient, e).*event.second).value;
        });
      }
    }
    if (sheet.rows.back().kind == Line::body) sheets.push_back(std::move(sheet));
  }
  return sheets;
}

}  // namespace

StudyTables::StudyTables(const Summary& summary)
    : panels(panels_of(summary)),
      results(results_document(summary, panels)),
      events(event_sheets(summary, panels)),
      verdict(summary.manifest.is_audit ? audit_verdict(summary) : Names()) {
  for (const ResultPanel& panel : panels) details.push_back(details_sheet(summary, panel));
}

Document StudyTables::brief() const {
  Document document = results;
  document.sheets.insert(document.sheets.end(), events.begin(), events.end());
  if (events.empty())
    document.notes.emplace_back("No estimator was undefined or negative in any draw.");
  return document;
}

Document StudyTables::full() const {
  Document document = brief();
  document.sheets.insert(document.sheets.begin() + std::ssize(results.sheets), details.begin(),
                         details.end());
  document.notes.emplace_back(kDetailsNote);
  return document;
}

}  // namespace mcsim
