#pragma once

// What the sheets of a study's panels have in common.

#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

template <class Text>
Names across(const ResultPanel& panel, const Text& text_of_cell) {
  Names texts;
  for (const std::size_t cell : panel.cells) texts.push_back(text_of_cell(cell));
  return texts;
}

/// With the header rows. Its caption is the panel's, after `subject` if there is one.
Sheet start_sheet(const Summary& summary, const ResultPanel& panel,
                  const std::string& subject = "");

/// As paper_number(), but four decimals would leave a small size with too few digits.
std::string size_number(double value);
/// The number, marked if it rests on few draws.
std::string figure_text(const std::string& number, const Performance& result,
                        const CellSummary& cell);

}  // namespace mcsim
