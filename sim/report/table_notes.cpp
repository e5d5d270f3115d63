#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/function_notes.hpp"
#include "sim/report/tables.hpp"

namespace mcsim {
namespace {

std::string count_note(const Summary& summary) {
  const Settings& settings = summary.settings();
  const auto [fewest, most] =
      std::minmax_element(summary.cells.begin(), summary.cells.end(),
                          [](auto& a, auto& b) { return a.replications < b.replications; });
  std::string note = count_text(fewest->replications);
  if (!summary.has_equal_counts()) note += " to " + count_text(most->replications);
  note += most->replications == 1 ? " replication a cell" : " replications a cell";
  if (!summary.complete()) {
    note = fmt::format("Partial results: {}, of the {} asked for", note,
                       count_text(settings.replications));
  }
  if (settings.redraw_controls_every > 1) {
    note += fmt::format(", with new controls every {}", settings.redraw_controls_every);
  }
  return fmt::format("{}. Tests are at the {:.6g}% level.", note, 100 * summary.alpha);
}

std::string error_note(const Summary& summary) {
  double rate = std::nan("");
  double width = std::nan("");
  for (const CellSummary& cell : summary.cells) {
    for (const Performance& result : cell.tests) {
      rate = std::fmax(rate, result.rejection_rate.mcse);
      width = std::fmax(width, result.ci_width.mcse);
    }
  }
  const bool has_error = std::any_of(summary.cells.begin(), summary.cells.end(), [](auto& cell) {
    return std::any_of(cell.tests.begin(), cell.tests.end(),
                       [](auto& test) { return !std::isnan(test.bias.mcse); });
  });
  if (!has_error) return "There are too few replications to estimate the Monte Carlo error.";
  std::string at_level;
  if (summary.has_equal_counts() && summary.settings().redraw_controls_every == 1) {
    const auto count = static_cast<double>(summary.cells[0].replications);
    at_level = fmt::format("{} for a rejection frequency at the nominal level; ",
                           paper_number(std::sqrt(summary.alpha * (1 - summary.alpha) / count)));
  }
  return fmt::format("Monte Carlo standard error: {}at most {} for the frequencies shown{}.",
                     at_level, paper_number(rate),
                     std::isnan(width) ? "" : ", and " + paper_number(width) + " for the widths");
}

/// Says, of each kind of event that occurred, how it was treated.
void add_event_notes(const Summary& summary, Names& notes) {
  const auto& estimators = summary.settings().estimators;
  Names negative;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    double undefined = 0;
    double negatives = 0;
    for (const CellSummary& cell : summary.cells) {
      for (std::size_t t = e; t < cell.tests.size(); t += estimators.size()) {
        undefined = std::fmax(undefined, cell.tests[t].undefined_rate.value);
        negatives = std::fmax(negatives, cell.tests[t].negative_rate.value);
      }
    }
    if (negatives > 0 && estimators[e].negative == "reject") {
      negative.push_back(estimators[e].name);
    } else if (negatives > 0) {
      notes.push_back(fmt::format("Where {} is negative (up to {:.3g}% of a cell's draws), {}.",
                                  estimators[e].name, 100 * negatives,
                                  estimators[e].negative == "drop"
                                      ? "the draw is left out of its figures"
                                      : estimators[e].fallback + " stands in"));
    }
    if (undefined == 0) continue;
    notes.push_back(fmt::format("Where {} is undefined (up to {:.3g}% of a cell's draws), {}.",
                                estimators[e].name, 100 * undefined,
                                estimators[e].fallback.empty()
                                    ? "the draw is left out of its figures"
                                    : estimators[e].fallback + " stands in"));
  }
  if (!negative.empty()) {
    notes.push_back(fmt::format(
        "A negative variance ({}) counts as zero: the test rejects, and the width is 0.",
        fmt::join(negative, ", ")));
  }
  if (std::any_of(summary.cells.begin(), summary.cells.end(),
                  [](auto& c) { return c.unidentified > 0; })) {
    notes.push_back(fmt::format("Draws in which the focus is not identified are left out of {}.",
                                std::ranges::all_of(estimators, &StoredMethod::needs_fit)
                                    ? "all figures"
                                    : "the figures that rest on least squares"));
  }
}

/// Says which figures should be read with care.
void add_caution_notes(const Summary& summary, Names& notes) {
  const auto& estimators = summary.settings().estimators;
  bool has_few = false;
  Names wild;
  for (const CellSummary& cell : summary.cells) {
    for (std::size_t t = 0; t < cell.tests.size(); ++t) {
      has_few = has_few || rests_on_few_draws(cell.tests[t], cell);
      if (has_wild_widths(cell.tests[t]) && cell.tests[t].unbounded_rate == 0)
        add_once(wild, estimators[t % estimators.size()].name);
    }
  }
  if (has_few) notes.emplace_back(kFewDrawsNote);
  if (wild.empty()) return;
  notes.push_back(
      fmt::format("In some cells a few very wide intervals put the average width over 1.5 times "
                  "the median ({}).",
                  list_some(wild, 8)));
}

/// Says what the methods without a variance lack, and which estimators ignore the clusters.
void add_estimator_notes(const Summary& summary, Names& notes) {
  const auto& estimators = summary.settings().estimators;
  Names bootstraps;
  Names ignoring;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    if (estimators[e].has(kIntervalField) && !estimators[e].is_function())
      bootstraps.push_back(estimators[e].name);
    if (!estimators[e].clustered && !estimators[e].resamples && !estimators[e].is_function())
      ignoring.push_back(estimators[e].name);
    double unbounded = 0;
    for (const CellSummary& cell : summary.cells) {
      for (std::size_t t = e; t < cell.tests.size(); t += estimators.size())
        unbounded = std::max(unbounded, cell.tests[t].unbounded_rate);
    }
    if (unbounded == 0) continue;
    notes.push_back(
        fmt::format("The interval of {} is unbounded in up to {:.3g}% of a cell's draws, which "
                    "makes its average width infinite.",
                    estimators[e].name, 100 * unbounded));
  }
  if (!bootstraps.empty() && summary.alpha != summary.settings().alpha) {
    notes.push_back(fmt::format(
        "The widths of {} are empty, since a method without a standard error stores its intervals "
        "only at the run's own level, {}. Run the study with alpha = {} to compute them; the other "
        "estimators are reused.",
        fmt::join(bootstraps, ", "), summary.settings().alpha, summary.alpha));
  }
  const auto& cells = summary.manifest.cells;
  if (!ignoring.empty() &&
      std::any_of(cells.begin(), cells.end(), [](auto& cell) { return cell.clusters > 0; }))
    notes.push_back(fmt::format("Ignoring the clusters: {}.", list_some(ignoring, 20)));
}

}  // namespace

Names table_notes(const Summary& summary) {
  Names notes{count_note(summary), error_note(summary)};
  add_event_notes(summary, notes);
  add_caution_notes(summary, notes);
  add_estimator_notes(summary, notes);
  for (const Names& more : {function_warnings(summary), function_notes(summary)})
    notes.insert(notes.end(), more.begin(), more.end());
  return notes;
}

}  // namespace mcsim
