#include "sim/report/function_notes.hpp"

#include <fmt/format.h>

namespace mcsim {
namespace {

/// Of one function, over all cells.
struct FailureTotal {
  std::string name;
  std::string first;  // of the failures, or else of the warnings
  Count failed = 0;
  Count warned = 0;
  bool is_cut = false;
};

std::vector<FailureTotal> failure_totals(const Summary& summary) {
  std::vector<FailureTotal> totals;
  for (const CellSummary& cell : summary.cells) {
    for (const auto& [name, failed, warned, listed] : cell.failures) {
      auto total = std::ranges::find(totals, name, &FailureTotal::name);
      if (total == totals.end()) total = totals.insert(total, {name, listed[0].failure.message});
      const auto grave =
          std::ranges::find_if(listed, [](auto& one) { return one.failure.kind != kWarningKind; });
      if (total->failed == 0 && grave != listed.end()) total->first = grave->failure.message;
      total->failed += failed;
      total->warned += warned;
      total->is_cut = total->is_cut || failed + warned > std::ssize(listed);
    }
  }
  return totals;
}

std::string failure_sentence(const FailureTotal& total, Count draws) {
  std::string first = total.first;
  std::ranges::replace(first, '\n', ' ');
  std::string deeds = total.failed > 0 ? "failed in " + count_text(total.failed) : "";
  if (total.warned > 0)
    deeds += (deeds.empty() ? "warned in " : " and warned in ") + count_text(total.warned);
  return fmt::format(
      "{} {} of {} draws, first with \"{:.160}\". {}The table of errors lists {}.", total.name,
      deeds, count_text(draws), first, total.warned > 0 ? "A result with a warning is kept. " : "",
      total.is_cut ? "the first " + count_text(kMostListedFailures) + " of each cell" : "them");
}

/// A p-value and an interval from different procedures disagree now and then. One that tests
/// another null than the truth disagrees in most draws.
bool contradicts_itself(const Performance& result) {
  constexpr double kUsualShare = 0.1;
  return result.contradicted > 1 &&
         static_cast<double>(result.contradicted) > kUsualShare * static_cast<double>(result.used);
}

/// Empty unless it is a function, and some draw is left out of its figures.
std::string draws_used_note(const Summary& summary, std::size_t method) {
  const std::vector<StoredMethod>& methods = summary.settings().estimators;
  std::vector<Count> used;
  bool lacks = false;
  for (const CellSummary& cell : summary.cells) {
    for (std::size_t t = method; t < cell.tests.size(); t += methods.size()) {
      if (!cell.tests[t].asked) continue;
      used.push_back(cell.tests[t].used);
      lacks = lacks || used.back() < cell.replications;
    }
  }
  if (!lacks || !methods[method].is_function()) return "";
  const auto [fewest, most] = std::ranges::minmax(used);
  return fmt::format("The figures of {} rest on {}{} draws a cell.", methods[method].name,
                     count_text(fewest), most > fewest ? " to " + count_text(most) : "");
}

}  // namespace

Names function_warnings(const Summary& summary) {
  Count draws = 0;
  for (const CellSummary& cell : summary.cells) draws += cell.replications;
  Names warnings;
  for (const FailureTotal& total : failure_totals(summary))
    warnings.push_back(failure_sentence(total, draws));
  const std::vector<StoredMethod>& methods = summary.settings().estimators;
  for (const CellSummary& cell : summary.cells) {
    for (std::size_t t = 0; t < cell.tests.size(); ++t) {
      const StoredMethod& method = methods[t % methods.size()];
      if (!method.is_function() || !contradicts_itself(cell.tests[t])) continue;
      add_once(warnings,
               fmt::format("The p-value of {} often contradicts its interval. Its rates follow the "
                           "p-value, which must test the true value, and not zero; a function with "
                           "an argument 'truth' is given that.",
                           method.name));
    }
  }
  return warnings;
}

Names function_notes(const Summary& summary) {
  Names without_variance;
  Names with_intervals;
  for (const StoredMethod& method : summary.settings().estimators) {
    if (!method.is_function()) continue;
    if (!method.has(kVarianceField)) without_variance.push_back(method.name);
    if (method.has(kIntervalField)) with_intervals.push_back(method.name);
  }
  Names notes;
  for (std::size_t e = 0; e < summary.settings().estimators.size(); ++e) {
    if (std::string note = draws_used_note(summary, e); !note.empty())
      notes.push_back(std::move(note));
  }
  if (!without_variance.empty() && !summary.settings().alternatives.empty()) {
    notes.push_back(fmt::format("Without a standard error there is no power curve: {}.",
                                list_some(without_variance, 8)));
  }
  if (!with_intervals.empty() && summary.alpha != summary.settings().alpha) {
    notes.push_back(fmt::format(
        "The figures that rest on the intervals of {} are empty, since those have the run's own "
        "level, {}.",
        list_some(with_intervals, 8), summary.settings().alpha));
  }
  return notes;
}

}  // namespace mcsim
