#include "sim/report/panel_sheet.hpp"

#include <fmt/format.h>

namespace mcsim {

Sheet start_sheet(const Summary& summary, const ResultPanel& panel, const std::string& subject) {
  Sheet sheet{subject.empty() || panel.caption.empty() ? subject + panel.caption
                                                       : subject + " (" + panel.caption + ")"};
  const Manifest& manifest = summary.manifest;
  if (!manifest.settings.grid.empty()) {
    sheet.add(Sheet::Row::Kind::header, manifest.settings.grid[0].name,
              manifest.settings.grid[0].labels);
  }
  if (manifest.is_audit) return sheet;
  const auto clusters = [&](std::size_t cell) { return manifest.cells[cell].clusters; };
  if (std::any_of(panel.cells.begin(), panel.cells.end(), clusters)) {
    sheet.add(Sheet::Row::Kind::header, "G", across(panel, [&](std::size_t cell) {
                return clusters(cell) > 0 ? std::to_string(clusters(cell)) : "–";
              }));
  }
  if (!any_needs_fit(manifest.settings.estimators)) {
    sheet.add(Sheet::Row::Kind::header, "rows", across(panel, [&](std::size_t cell) {
                return std::to_string(manifest.cells[cell].rows);
              }));
    return sheet;
  }
  sheet.add(Sheet::Row::Kind::header, "q/n", across(panel, [&](std::size_t cell) {
              const CellInfo& info = manifest.cells[cell];
              const double share =
                  static_cast<double>(info.controls) / static_cast<double>(info.rows);
              return fixed_number(share, 3);
            }));
  return sheet;
}

std::string size_number(double value) {
  if (value == HUGE_VAL) return "Inf";
  return value > 0 && value < 0.01 ? fmt::format("{:.2e}", value) : paper_number(value);
}

std::string figure_text(const std::string& number, const Performance& result,
                        const CellSummary& cell) {
  // In front, so that the digits of a column stay in line.
  return rests_on_few_draws(result, cell) ? std::string(kFewDrawsMark) + number : number;
}

}  // namespace mcsim
