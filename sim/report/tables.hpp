#pragma once

#include "sim/report/sheet.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

/// The cells along the grid's first axis, for one coefficient and one value of each other axis.
struct ResultPanel {
  std::string caption;
  std::vector<std::size_t> cells;
  std::size_t coefficient = 0;
};
std::vector<ResultPanel> panels_of(const Summary& summary);

/// The paper's layout, with the Monte Carlo error in the notes.
Document results_document(const Summary& summary);
/// How often each estimator was undefined or negative; no sheet for a panel where none was.
std::vector<Sheet> event_sheets(const Summary& summary);
/// The results, and the events under them.
Document full_document(const Summary& summary);

/// An audit's findings in plain words.
Names audit_verdict(const Summary& summary);

}  // namespace mcsim
