#pragma once

#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

/// What all of a study's outputs are made from.
struct StudyTables {
  explicit StudyTables(const Summary& summary, Front front = Front::program);

  std::vector<ResultPanel> panels;
  Document results;  ///< The paper's layout, with the Monte Carlo error in the notes.
  /// Coverage and its like, for each panel.
  std::vector<Sheet> details;
  /// Bias and its like, for each panel of a single target.
  std::vector<Sheet> estimates;
  /// How often each estimator was undefined or negative; no sheet for a panel where none was.
  std::vector<Sheet> events;
  // Of an audit.
  Names verdict;      ///< Its findings in plain words.
  Document rankings;  ///< Its title names the model.
  std::string sentence;

  /// For a paper: an audit's rankings, and the results.
  [[nodiscard]] Document paper() const;
  /// An audit's verdict and rankings, the results and the events.
  [[nodiscard]] Document brief() const;
  /// The same, with the details and the estimates between them.
  [[nodiscard]] Document full() const;
  /// As brief(), but an audit opens with its verdict, and its title goes above the results.
  [[nodiscard]] Document printout() const;
};

inline constexpr std::string_view kDetailsNote =
    "Coverage is one minus the rejection frequency. The spread is the estimate's standard "
    "deviation over the draws, and so its true standard error; the estimated one is the root of "
    "the mean estimated variance.";

/// How many draws the figures rest on, how precise they are, and how odd draws were treated.
Names table_notes(const Summary& summary);

}  // namespace mcsim
