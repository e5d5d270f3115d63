#include "sim/report/audit_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/audit_view.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

constexpr Count kFewestForVerdict = 200;  // ten rejections at the 5% level

Count fewest_replications(const Summary& summary) {
  return std::ranges::min(summary.cells, {}, &CellSummary::replications).replications;
}

/// "a, b and c".
std::string in_prose(Names names) {
  if (names.size() < 2) return names.empty() ? "" : names[0];
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

/// "p = 0.0412" or "p < 0.0001", from the figure as a table has it.
std::string p_statement(const std::string& figure) {
  for (const std::string sign : {"<", "≤"}) {
    if (figure.starts_with(sign)) return fmt::format("p {} {}", sign, figure.substr(sign.size()));
  }
  return "p = " + figure;
}

/// "estimate 0.77, standard error 0.38, 95% interval [0.02, 1.52], p = 0.0412"; empty if it is not
/// known.
std::string result_text(const Summary& summary, const AuditEntry& entry, bool audited) {
  const OwnResult& own = entry.own;
  if (std::isnan(own.p)) return "";
  const std::string kind = audited ? "audited " : "";
  Names parts;
  if (!std::isnan(own.estimate)) parts.push_back("estimate " + entry.number(own.estimate));
  if (!audited && !std::isnan(own.se)) parts.push_back("standard error " + entry.number(own.se));
  const auto ends = audited ? entry.audited_ci : own_interval(summary, own);
  if (!std::isnan(ends.first)) {
    parts.push_back(
        fmt::format("{}{} interval {}", kind, level_text(1 - summary.alpha), entry.interval(ends)));
  } else if (!audited && std::isnan(own.low) && entry.has_sets()) {
    parts.push_back(fmt::format("an empty {} set", level_text(1 - summary.settings().alpha)));
  }
  parts.push_back(kind + p_statement(audited ? entry.audited_p() : p_text(own.p)));
  return fmt::format("{}", fmt::join(parts, ", "));
}

Names recommendation_lines(const Summary& summary) {
  const Recommendation& chosen = summary.recommendations[0];
  const std::string target = target_phrase(summary, 0);
  if (!chosen.method) {
    return {fmt::format("No method can be recommended for {}.", target),
            fmt::format("None gives a bounded interval both on your data and in {} of the draws; "
                        "list other estimators, or run more replications.",
                        level_text(kLeastAnswered))};
  }
  const AuditEntry entry(summary, 0, *chosen.method);
  const std::string result = result_text(summary, entry, !chosen.qualifies);
  const std::string worst =
      fmt::format("{} ({})", percent_text(entry.standing.worst_size), entry.worst_pattern());
  const std::string limit = level_text(kMostSizeRatio * summary.alpha);
  return {
      fmt::format("Recommended: {}{}, for {}.", chosen.qualifies ? "" : "the audited test of ",
                  entry.name, target),
      result.empty() ? "This folder lacks its result on your data; run the audit again for that."
                     : "Result: " + result + ".",
      chosen.qualifies
          ? fmt::format(
                "Its worst size is {}, where up to {} qualifies for a {} test.{}", worst, limit,
                level_text(summary.alpha),
                result.empty() ? "" : " Its audited " + p_statement(entry.audited_p()) + '.')
          : fmt::format("No method qualifies, which takes a worst size of at most {}. The least "
                        "is {}, that of {}, and the audited test corrects for it.",
                        limit, worst, entry.name)};
}

/// Where the first target's method would mislead.
void add_other_targets(const Summary& summary, Names& lines) {
  const Recommendation& first = summary.recommendations[0];
  if (!first.method || !first.qualifies || summary.coefficients.size() == 1) return;
  Names failures;
  for (std::size_t j = 1; j < summary.coefficients.size(); ++j) {
    const AuditEntry entry(summary, j, *first.method);
    if (entry.standing.qualifies(summary.alpha) || entry.standing.bar == Standing::Bar::not_asked)
      continue;
    failures.push_back(fmt::format("{} ({})", target_phrase(summary, j),
                                   entry.standing.bar == Standing::Bar::none
                                       ? percent_text(entry.standing.worst_size)
                                       : entry.grade()));
  }
  const std::string& name = summary.settings().estimators[*first.method].name;
  lines.push_back(failures.empty()
                      ? name + " qualifies for each other coefficient and test that it has, too."
                      : fmt::format("{} does not qualify for {}. Each has its own recommendation.",
                                    name, list_some(failures, 4)));
}

void add_precision(const Summary& summary, Names& lines) {
  const Count count = fewest_replications(summary);
  if (!summary.complete())
    lines.emplace_back("The audit is not finished, so this may still change.");
  if (count < kFewestForVerdict) {
    lines.push_back(
        fmt::format("Too few replications for a verdict; run at least {}.", kFewestForVerdict));
  } else if (summary.recommendations[0].close) {
    lines.push_back(fmt::format(
        "The choice was close: with {} replications, Monte Carlo error could change it.",
        count_text(count)));
  }
}

void add_cluster_caveats(const Summary& summary, Front front, Names& lines) {
  const AuditRecord& record = summary.manifest.audit;
  for (const std::string& warning : record.cluster_warnings)
    lines.push_back("Beware: the clusters look wrong. " + warning);
  if (record.coarser_effects.empty() || !record.cluster_warnings.empty()) return;
  const Message scope =
      Message(fmt::format("The patterns have no errors that are correlated across {}, and a test "
                          "found no such correlation that matters within {}. ",
                          record.clusters.empty() ? "rows" : "your clusters",
                          list_some(record.coarser_effects, 4))) +
      Remedy{"If the focus was assigned to whole groups, give {} all the same.", "cluster"};
  lines.push_back(scope.worded(front));
}

}  // namespace

Names audit_verdict(const Summary& summary, Front front) {
  Names lines = recommendation_lines(summary);
  add_other_targets(summary, lines);
  add_precision(summary, lines);
  add_cluster_caveats(summary, front, lines);
  return lines;
}

std::string audit_sentence(const Summary& summary, std::size_t coefficient) {
  const Recommendation& chosen = summary.recommendations[coefficient];
  const AuditRecord& record = summary.manifest.audit;
  const std::vector<GridAxis>& grid = summary.settings().grid;
  Names patterns;
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    if (summary.asks(cell, coefficient))
      add_once(patterns, grid[0].labels[summary.manifest.cells[cell].place[0]]);
  }
  const std::string simulation = fmt::format(
      "simulating this regression under {} patterns of errors ({}){}{}, with {} replications of "
      "each",
      patterns.size(), in_prose(patterns),
      has_weights_axis(summary) ? ", with right and with wrong weights" : "",
      summary.manifest.has_instruments()
          ? ", whose correlation with the first stage's is 0.8, -0.8 or the estimated one"
          : "",
      count_text(fewest_replications(summary)));
  const std::string target = target_phrase(summary, coefficient);
  if (!chosen.method) {
    return fmt::format(
        "Methods for {} were compared by {}. None answered reliably enough to be "
        "recommended.",
        target, simulation);
  }
  const AuditEntry entry(summary, coefficient, *chosen.method);
  const std::string result = result_text(summary, entry, !chosen.qualifies);
  const StoredMethod& method = summary.settings().estimators[*chosen.method];
  const bool takes_clusters = !record.clusters.empty() && (method.clustered || method.resamples) &&
                              entry.name.find("cluster") == std::string::npos;
  const std::size_t rivals = ranking(chosen, summary.alpha).size();
  return fmt::format(
      "Inference on {} uses {}{}{}{}. It was {} by {}{}. {} {} test rejected a true null in {}{} "
      "of them ({}){}{}.",
      target, chosen.qualifies ? "" : "the audited test of ", entry.name,
      takes_clusters ? ", clustered by " + record.clusters : "",
      result.empty() ? "" : ": " + result,
      rivals > 1 ? fmt::format("chosen from {} methods, without regard to their results,", rivals)
                 : "checked",
      simulation, chosen.close && rivals > 1 ? ", and the choice was close" : "",
      chosen.qualifies ? "Its" : "No method held its level, and this one's",
      level_text(summary.alpha), chosen.qualifies ? "at most " : "up to ",
      percent_text(entry.standing.worst_size), entry.worst_pattern(),
      chosen.qualifies ? "" : ", so it is calibrated to the worst pattern as in Dufour (2006)",
      record.correlated_effects.empty()
          ? ""
          : "; but the scores are correlated within " + in_prose(record.correlated_effects) +
                ", which the simulated errors are not");
}

Names pattern_notes(const Summary& summary) {
  const AuditRecord& record = summary.manifest.audit;
  const std::vector<GridAxis>& grid = summary.settings().grid;
  Names notes;
  if (record.meanings.size() == grid[0].labels.size()) {
    Names parts;
    for (std::size_t k = 0; k < record.meanings.size(); ++k)
      parts.push_back(fmt::format("{}: {}.", grid[0].labels[k], record.meanings[k]));
    notes.push_back(fmt::format(
        "The regression is {}. Each simulated outcome is its fitted values plus errors that are "
        "independent across {}, and whose variance averages that of the residuals. The patterns "
        "are these. {}",
        audited_model(summary, SIZE_MAX), record.clusters.empty() ? "rows" : "clusters",
        fmt::join(parts, " ")));
  }
  if (summary.manifest.has_instruments()) {
    notes.push_back(fmt::format(
        "The instruments and the controls are kept, and the endogenous columns are drawn anew with "
        "the outcome, whose fitted values follow them. Their means are the first stage's fitted "
        "values, shrunk until the instruments' strength equals its unbiased estimate. Their errors "
        "follow the same pattern, in which v is their prediction and h the first stage's leverage. "
        "The correlation of the two errors is 0.8, -0.8, or its estimate {:.2f}.",
        record.correlation));
  }
  if (has_weights_axis(summary)) {
    notes.emplace_back(
        "The weights are right when each error's variance is its pattern's over the weight, and "
        "wrong when it is the pattern's whatever the weight, as with a survey's weights.");
  }
  if (summary.manifest.config.contains("test")) {
    notes.emplace_back(
        "A hypothesis is tested at the value that the draws give its left side, so it is true "
        "whatever its right side is. Its p-values on the data are for the right side as stated.");
  }
  return notes;
}

std::string audited_model(const Summary& summary, std::size_t most) {
  const AuditRecord& record = summary.manifest.audit;
  if (record.formula.empty()) return summary.settings().title;
  return shortened(record.formula, most) +
         (record.weights.empty() ? "" : ", weighted by " + record.weights) +
         (record.clusters.empty() ? "" : ", clustered by " + record.clusters);
}

std::string figure_note(const Summary& summary) {
  const Names& gists = summary.manifest.audit.gists;
  const Names& labels = summary.settings().grid[0].labels;
  Names parts;
  for (std::size_t k = 0; k < std::min(gists.size(), labels.size()); ++k)
    parts.push_back(fmt::format("{}: {}.", labels[k], gists[k]));
  parts.push_back(
      fmt::format("Each has {} replications.", count_text(fewest_replications(summary))));
  return fmt::format("{}", fmt::join(parts, " "));
}

}  // namespace mcsim
