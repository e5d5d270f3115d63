#include "sim/report/audit_sheets.hpp"

#include <fmt/format.h>

#include "core/inference/targets.hpp"
#include "core/model/fitted_model.hpp"
#include "sim/report/audit_view.hpp"

namespace mcsim {
namespace {

using AuditLine = Sheet::Row::Kind;

/// "serial (w) -0.8".
std::string short_pattern(const AuditEntry& entry) {
  const std::string correlation = entry.worst_label(kCorrelationAxis);
  return entry.worst_label() + (entry.worst_label(kWeightsAxis) == "wrong" ? " (w)" : "") +
         (correlation.empty() ? "" : ", " + (correlation == "estimated" ? "est." : correlation));
}

Sheet ranking_sheet(const Summary& summary, std::size_t j) {
  const Recommendation& chosen = summary.recommendations[j];
  Sheet sheet{.caption = "The methods in order, for " + target_phrase(summary, j), .slack = 10};
  const auto add = [&](AuditLine kind, const std::string& label, Names entries) {
    constexpr std::ptrdiff_t kBias = 3;
    if (summary.is_joint(j)) {
      entries.pop_back();
      entries.erase(entries.begin() + kBias + 1);
    }
    if (summary.is_joint(j) || !summary.manifest.has_instruments())
      entries.erase(entries.begin() + kBias);
    sheet.add(kind, label, entries);
  };
  add(AuditLine::header, "Method",
      {"Verdict", "Worst size", "Under", "Median bias", "Width", "p", "Audited p",
       "Audited interval"});
  for (const std::size_t e : ranking(summary, j)) {
    const AuditEntry entry(summary, j, e);
    const double width = entry.relative_width();
    add(AuditLine::body, entry.name,
        {e == chosen.method && chosen.qualifies ? "recommended" : entry.grade(),
         percent_text(entry.standing.worst_size), short_pattern(entry),
         entry.number(entry.standing.median_bias),
         std::isfinite(width)               ? fmt::format("{:.2f}", width)
         : std::isinf(entry.standing.width) ? "Inf"
                                            : "–",
         p_text(entry.own.p), entry.audited_p(), entry.interval(entry.audited_ci)});
  }
  return sheet;
}

Sheet overview_sheet(const Summary& summary) {
  Sheet sheet{"What is recommended for each coefficient and test"};
  sheet.add(AuditLine::header, "", {"Method", "Worst size", "Estimate", "Interval", "p"});
  for (std::size_t j = 0; j < summary.coefficients.size(); ++j) {
    const Recommendation& chosen = summary.recommendations[j];
    Names entries{"none", "", "", "", ""};
    if (chosen.method) {
      const AuditEntry entry(summary, j, *chosen.method);
      entries = {
          entry.name + (chosen.qualifies ? "" : ", audited") + (chosen.close ? " (close)" : ""),
          percent_text(entry.standing.worst_size), entry.number(entry.own.estimate),
          entry.interval(chosen.qualifies ? own_interval(summary, entry.own) : entry.audited_ci),
          chosen.qualifies ? p_text(entry.own.p) : entry.audited_p()};
    }
    sheet.add(AuditLine::body, summary.coefficients[j], entries);
  }
  return sheet;
}

/// Of the first target.
void add_missing_answers(const Summary& summary, Names& notes) {
  std::map<std::string, Names> by_reason;
  Names lacking;
  for (std::size_t e = 0; e < summary.settings().estimators.size(); ++e) {
    const AuditEntry entry(summary, 0, e);
    if (!entry.own.reason.empty()) by_reason[entry.own.reason].push_back(entry.name);
    if (std::isnan(entry.own.low) || std::isnan(entry.standing.audited_level) ||
        !std::isnan(entry.audited_ci.first))
      continue;
    if (!summary.settings().estimators[e].is_function()) {
      lacking.push_back(entry.name);
      continue;
    }
    notes.push_back(fmt::format(
        "An audited interval has another level, so {} gets one only if it has an argument 'alpha'.",
        entry.name));
  }
  for (const auto& [reason, names] : by_reason)
    notes.push_back(fmt::format("No answer on the data from {}: {}.", list_some(names, 8), reason));
  if (lacking.empty()) return;
  notes.push_back(
      fmt::format("The audited interval of {} needs the data; run the audit again, in this folder.",
                  list_some(lacking, 8)));
}

}  // namespace

Document audit_rankings(const Summary& summary) {
  const Manifest& manifest = summary.manifest;
  const std::size_t coefficients = manifest.focus.size() - manifest.combinations.size();
  Document document;
  for (std::size_t j = 0; j < summary.coefficients.size(); ++j) {
    if (j == 0 || j >= coefficients || coefficients <= kFewCoefficients)
      document.sheets.push_back(ranking_sheet(summary, j));
  }
  if (summary.coefficients.size() > 1)
    document.sheets.insert(document.sheets.begin() + 1, overview_sheet(summary));
  document.notes.push_back(fmt::format(
      "The size is how often a test at the {} level rejects a true null, and its worst over the "
      "patterns{} qualifies up to {}. The width is the interval's median, relative to the "
      "recommended method's and averaged over the patterns. Of those that qualify the narrowest is "
      "recommended, or a more familiar one within 5% of it. The audited p-value and {} interval "
      "are calibrated to the worst pattern.",
      level_text(summary.alpha),
      has_weights_axis(summary) ? ", marked (w) if it has the wrong weights," : "",
      level_text(kMostSizeRatio * summary.alpha), level_text(1 - summary.alpha)));
  if (manifest.has_instruments()) {
    document.notes.push_back(
        fmt::format("The methods are in the order of their worst size. Beside its pattern stands "
                    "the correlation of the two errors, whose estimate (est.) is {:.2f}. The "
                    "median bias is the one furthest from zero, over the patterns.",
                    manifest.audit.correlation));
  }
  add_missing_answers(summary, document.notes);
  return document;
}

}  // namespace mcsim
