#include "sim/report/analysis_formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/analysis_json.hpp"
#include "sim/report/analysis_table.hpp"
#include "sim/report/csv_outputs.hpp"

namespace mcsim {
namespace {

using SheetLine = Sheet::Row::Kind;

/// Writes numbers to the decimals that give the largest standard error five digits.
auto number_writer(const Analysis& analysis, Index j) {
  double se = 0;
  for (const Inference& result : analysis.results) {
    const auto& interval = result.intervals[j];
    // A bootstrap has none, but a quarter of its width is of that size.
    const double size = !interval             ? 0
                        : result.is_bootstrap ? (interval->high - interval->low) / 4
                                              : interval->se;
    if (std::isfinite(size)) se = std::max(se, size);
  }
  const bool plain = se >= 1e-6 && se < 1e9 && std::abs(analysis.model.fit.estimate()[j]) < 1e12;
  const int decimals = plain ? std::max(0, 4 - static_cast<int>(std::floor(std::log10(se)))) : 0;
  return [=](double value) {
    if (!std::isfinite(value)) return std::isnan(value) ? "–" : csv_bound(value);
    return plain ? fmt::format("{:.{}f}", value, decimals) : fmt::format("{:.6g}", value);
  };
}

std::string p_text(double p) {
  return p < 1e-4 ? "<0.0001" : fmt::format("{:.4f}", p);
}

std::string dof_text(double dof) {
  const std::string text = fmt::format("{:.1f}", dof);
  return text.ends_with(".0") ? text.substr(0, text.size() - 2) : text;
}

std::string estimator_label(const Inference& result, const std::string& detail) {
  Names details;
  if (!detail.empty()) details.push_back(detail);
  if (result.ignores_clusters) details.emplace_back("ignores the clusters");
  return details.empty() ? result.name
                         : fmt::format("{} ({})", result.name, fmt::join(details, ", "));
}

Sheet coefficient_sheet(const Analysis& analysis, Index j) {
  const auto number = number_writer(analysis, j);
  Sheet sheet{fmt::format("Coefficient on {}: {}", analysis.model.focus[j],
                          number(analysis.model.fit.estimate()[j]))};
  sheet.add(SheetLine::header, "Estimator",
            {"Std. error", fmt::format("{:.6g}% interval", 100 * (1 - analysis.alpha)), "p-value"});
  for (const Inference& result : analysis.results) {
    const auto& interval = result.intervals[j];
    const std::string detail = result.variance.dof.size() > 0
                                   ? dof_text(result.variance.dof[j]) + " dof"
                               : result.draws > 0 ? count_text(result.draws) + " draws"
                                                  : "";
    sheet.add(SheetLine::body, estimator_label(result, detail),
              interval
                  ? Names{number(interval->se),
                          fmt::format("[{}, {}]", number(interval->low), number(interval->high)),
                          p_text(interval->p)}
                  : Names{result.status, "", ""});
  }
  return sheet;
}

Sheet wald_sheet(const Analysis& analysis) {
  Sheet sheet{
      fmt::format("Wald test that all {} coefficients are zero", analysis.model.focus.size())};
  const auto is_f = [](const Inference& result) {
    return result.wald && std::isfinite(result.wald->denominator_dof);
  };
  const bool has_f = std::any_of(analysis.results.begin(), analysis.results.end(), is_f);
  sheet.add(SheetLine::header, "Estimator", {has_f ? "Statistic" : "Chi-squared", "p-value"});
  const std::size_t r = analysis.model.focus.size();
  for (const Inference& result : analysis.results) {
    if (result.is_bootstrap) continue;
    Names entries{result.variance.defined() && result.wald_reason.empty() ? "not positive definite"
                                                                          : "undefined",
                  ""};
    if (const auto& wald = result.wald) {
      entries = {is_f(result) ? fmt::format("F({}, {}) = {:.5g}", r,
                                            dof_text(wald->denominator_dof), wald->f)
                 : has_f      ? fmt::format("chi-squared({}) = {:.5g}", r, wald->statistic)
                              : fmt::format("{:.5g}", wald->statistic),
                 p_text(wald->p)};
    }
    sheet.add(SheetLine::body, estimator_label(result, ""), entries);
  }
  return sheet;
}

Names reason_notes(const Analysis& analysis) {
  Names notes;
  std::map<std::string, std::string> first_with;
  for (const Inference& result : analysis.results) {
    if (!result.wald_reason.empty() && !result.is_bootstrap)
      notes.push_back(
          fmt::format("The joint test by {} is undefined: {}.", result.name, result.wald_reason));
    if (result.reason.empty()) continue;
    const auto [first, is_new] = first_with.try_emplace(result.reason, result.name);
    notes.push_back(is_new || analysis.model.clusters.empty()
                        ? fmt::format("{} is {}: {}.", result.name, result.status, result.reason)
                        : fmt::format("{} is {} for the same reason as {}.", result.name,
                                      result.status, first->second));
  }
  return notes;
}

}  // namespace

Document analysis_document(const Analysis& analysis) {
  const Names& focus = analysis.model.focus;
  Document document{"Regression of " + analysis.model.outcome,
                    describe_model(analysis.model),
                    {},
                    reason_notes(analysis)};
  for (Index j = 0; j < std::ssize(focus); ++j) {
    document.sheets.push_back(coefficient_sheet(analysis, j));
  }
  if (focus.size() > 1) document.sheets.push_back(wald_sheet(analysis));
  for (Index j = 0; j < std::ssize(analysis.largest_changes); ++j) {
    const auto& [cluster, estimate] = analysis.largest_changes[j];
    document.notes.push_back(
        fmt::format("The coefficient on {} moves furthest without the cluster '{}': to {}.",
                    focus[j], cluster, number_writer(analysis, j)(estimate)));
  }
  if (const Names names = names_of(analysis.results);
      contains(names, "HC2") || contains(names, "HC3")) {
    document.notes.emplace_back(
        "HC2 and HC3 use the controls' leverage; R's and Stata's are HC2-full and HC3-full here.");
  }
  return document;
}

const Names& analysis_formats() {
  static const Names formats{"text", "json", "csv", "markdown", "latex"};
  return formats;
}

std::string format_analysis(const Analysis& analysis, const std::string& format,
                            std::size_t width) {
  if (format == "json") return json_text(analysis_json(analysis));
  if (format == "csv") return to_csv(analysis_table(analysis));
  const Document document = analysis_document(analysis);
  if (format == "markdown") return to_markdown(document);
  return format == "latex" ? to_latex(document) : to_terminal(document, width);
}

}  // namespace mcsim
