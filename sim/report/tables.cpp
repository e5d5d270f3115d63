#include "sim/report/tables.hpp"

#include <fmt/format.h>

#include "sim/report/audit_sheets.hpp"
#include "sim/report/audit_text.hpp"
#include "sim/report/estimate_tables.hpp"
#include "sim/report/panel_sheet.hpp"

namespace mcsim {
namespace {

using Line = Sheet::Row::Kind;

/// A heading, and under it a row for each estimator. With `of_level`, rates that are off it are
/// marked.
template <class Text>
void add_block(Sheet& sheet, const Summary& summary, const ResultPanel& panel,
               const std::string& heading, bool of_level, const Text& text) {
  const auto& estimators = summary.settings().estimators;
  sheet.add(Line::heading, heading);
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    if (std::ranges::none_of(panel.cells, [&](std::size_t cell) {
          return summary.at(cell, panel.coefficient, e).asked;
        }))
      continue;
    sheet.add(Line::body, estimators[e].name);
    for (const std::size_t cell : panel.cells) {
      const Performance& result = summary.at(cell, panel.coefficient, e);
      sheet.rows.back().entries.push_back({figure_text(text(result), result, summary.cells[cell]),
                                           of_level && differs_from_level(result, summary)});
    }
  }
}

Sheet details_sheet(const Summary& summary, const ResultPanel& panel) {
  Sheet sheet = start_sheet(summary, panel, "Coverage and precision");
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
  return sheet;
}

/// A method's own estimate is often just the fit's, computed again.
bool has_other_estimates(const Summary& summary) {
  constexpr double kRounding = 1e-7;
  if (!summary.has_own_estimates()) return false;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    for (std::size_t j = 0; j < summary.manifest.focus.size(); ++j) {
      const auto of_fit = summary.method_of_fit(cell, j);
      if (!of_fit) return true;
      const double usual = summary.at(cell, j, *of_fit).rmse.value;
      for (std::size_t e = 0; e < summary.settings().estimators.size(); ++e) {
        const double own = summary.at(cell, j, e).rmse.value;
        if (summary.settings().estimators[e].has(kEstimateField) && !std::isnan(own) &&
            !(std::abs(own - usual) <= kRounding * usual))
          return true;
      }
    }
  }
  return false;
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
  if (!has_other_estimates(summary)) return sheet;
  add_block(sheet, summary, panel, "Median bias", false,
            [](const Performance& result) { return paper_number(result.median_bias.value); });
  add_block(sheet, summary, panel, "RMSE", false,
            [](const Performance& result) { return size_number(result.rmse.value); });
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
    Sheet sheet = start_sheet(summary, panel, "Share of draws");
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

StudyTables::StudyTables(const Summary& summary, Front front)
    : panels(panels_of(summary)),
      results(results_document(summary, panels)),
      events(event_sheets(summary, panels)) {
  for (const ResultPanel& panel : panels) {
    details.push_back(details_sheet(summary, panel));
    if (!summary.is_joint(panel.coefficient)) estimates.push_back(estimates_sheet(summary, panel));
  }
  if (!summary.manifest.is_audit) return;
  constexpr std::size_t kLongestInTitle = 80;
  verdict = audit_verdict(summary, front);
  sentence = audit_sentence(summary, 0);
  rankings = audit_rankings(summary);
  rankings.title = "Size of tests in " + audited_model(summary, kLongestInTitle) +
                   (summary.complete() ? "" : " (partial)");
  const Names patterns = pattern_notes(summary);
  results.notes.insert(results.notes.begin(), patterns.begin(), patterns.end());
}

Document StudyTables::paper() const {
  if (verdict.empty()) return results;
  Document document = rankings;
  document.sheets.insert(document.sheets.end(), results.sheets.begin(), results.sheets.end());
  document.notes.insert(document.notes.end(), results.notes.begin(), results.notes.end());
  return document;
}

Document StudyTables::brief() const {
  Document document = paper();
  document.title = results.title;
  document.preface = verdict;
  document.sheets.insert(document.sheets.end(), events.begin(), events.end());
  if (events.empty())
    document.notes.emplace_back("No estimator was undefined or negative in any draw.");
  if (!sentence.empty()) document.notes.push_back("To quote: " + sentence);
  return document;
}

Document StudyTables::printout() const {
  Document document = brief();
  if (verdict.empty()) return document;
  std::string& caption = document.sheets[rankings.sheets.size()].caption;
  caption = document.title + ". " + caption;
  document.title = verdict[0];
  document.preface.erase(document.preface.begin());
  return document;
}

Document StudyTables::full() const {
  Document document = brief();
  for (const auto* more : {&estimates, &details}) {
    document.sheets.insert(
        document.sheets.begin() + std::ssize(rankings.sheets) + std::ssize(results.sheets),
        more->begin(), more->end());
  }
  document.notes.emplace_back(kDetailsNote);
  document.notes.emplace_back(kEstimatesNote);
  return document;
}

}  // namespace mcsim
