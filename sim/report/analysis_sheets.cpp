#include "sim/report/analysis_sheets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/model/iteration_warnings.hpp"
#include "sim/report/csv_outputs.hpp"

namespace mcsim {
namespace {

using SheetLine = Sheet::Row::Kind;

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

std::string draws_text(const Inference& result) {
  return result.draws > 0 ? count_text(result.draws) + " draws" : "";
}

bool has_own_estimates(const AnalysisSection& section) {
  return std::ranges::any_of(section.results, [](auto& one) { return one.estimate.size() > 0; });
}

std::string set_text(const AnalysisSection& section, const Inference& result, Index j) {
  const Interval& hull = result.intervals[j].value();
  Names pieces;
  for (const auto& [low, high] :
       result.sets.empty() ? std::vector{std::pair(hull.low, hull.high)} : result.sets[j]) {
    pieces.push_back(
        fmt::format("[{}, {}]", number_like(section, j, low), number_like(section, j, high)));
  }
  return pieces.empty() ? "empty" : fmt::format("{}", fmt::join(pieces, " and "));
}

Sheet single_sheet(const AnalysisSection& section, Index j, double alpha) {
  const std::string estimate =
      number_like(section, j, section.estimate[j]) + (section.has_instruments ? " by 2SLS" : "");
  Sheet sheet{section.hypothesis == nullptr
                  ? fmt::format("Coefficient on {}: {}", section.names[j], estimate)
                  : fmt::format("Test of {}. The estimate of {} is {}", section.hypothesis->label(),
                                section.names[j], estimate)};
  const auto add = [&](SheetLine kind, const std::string& label, const std::string& own,
                       Names entries) {
    if (has_own_estimates(section)) entries.insert(entries.begin(), own);
    sheet.add(kind, label, entries);
  };
  add(SheetLine::header, "Estimator", "Estimate",
      {"Std. error", fmt::format("{:.6g}% interval", 100 * (1 - alpha)), "p-value"});
  for (const Inference& result : section.results) {
    const auto& interval = result.intervals[j];
    const Eigen::VectorXd& dof = result.variance.dof;
    std::string detail =
        dof.size() > 0 && std::isfinite(dof[j]) ? dof_text(dof[j]) + " dof" : draws_text(result);
    if (interval && result.leverage_draws > 0) {
      detail += fmt::format("{}approximate, to {}", detail.empty() ? "" : ", ",
                            leverage_error_text(result.variance.leverage_error[j]));
    }
    add(SheetLine::body, estimator_label(result, detail),
        number_like(section, j, section.estimate_by(result, j)),
        interval ? Names{number_like(section, j, interval->se), set_text(section, result, j),
                         p_text(interval->p)}
                 : Names{status_of(result, j), "", ""});
  }
  return sheet;
}

/// Two lines for each coefficient, and a column for each method.
Sheet compact_sheet(const AnalysisSection& section) {
  Sheet sheet{"Coefficients, with each estimator's standard error and under it the p-value"};
  Names header = names_of(section.results);
  header.insert(header.begin(), section.has_instruments ? "2SLS estimate" : "Estimate");
  sheet.add(SheetLine::header, "Coefficient", header);
  for (Index j = 0; j < section.size(); ++j) {
    Names errors{number_like(section, j, section.estimate[j])};
    Names p_values{""};
    Names estimates{""};
    for (const Inference& result : section.results) {
      const auto& interval = result.intervals[j];
      errors.push_back(interval ? number_like(section, j, interval->se) : status_of(result, j));
      p_values.push_back(interval ? '[' + p_text(interval->p) + ']' : "");
      estimates.push_back(result.estimate.size() > 0 ? number_like(section, j, result.estimate[j])
                                                     : "");
    }
    sheet.add(SheetLine::body, section.names[j], errors);
    sheet.add(SheetLine::body, "", p_values);
    if (has_own_estimates(section)) sheet.add(SheetLine::body, "  own estimate", estimates);
  }
  return sheet;
}

Sheet joint_sheet(const AnalysisSection& section) {
  const Index q = section.size();
  Sheet sheet{section.hypothesis == nullptr
                  ? fmt::format("Wald test that all {} coefficients are zero", q)
                  : "Joint test of " + section.hypothesis->label()};
  const auto is_f = [](const Inference& result) {
    return result.wald && std::isfinite(result.wald->denominator_dof);
  };
  const bool are_mixed = std::ranges::any_of(section.results, [&](const Inference& result) {
    return is_f(result) || (result.wald && result.is_bootstrap);
  });
  sheet.add(SheetLine::header, "Estimator", {are_mixed ? "Statistic" : "Chi-squared", "p-value"});
  for (const Inference& result : section.results) {
    if (!section.has_joint_test(result)) continue;
    Names entries{is_indefinite(result) ? "not positive definite" : "undefined", ""};
    if (const auto& wald = result.wald) {
      entries = {fmt::format("{:.5g}", wald->statistic), p_text(wald->p)};
      if (is_f(result)) {
        entries[0] = fmt::format("F({}, {}) = {:.5g}", q, dof_text(wald->denominator_dof), wald->f);
      } else if (result.is_bootstrap) {
        entries[0] = std::isnan(wald->statistic) ? "–" : "Wald = " + entries[0];
      } else if (are_mixed) {
        entries[0] = fmt::format("chi-squared({}) = {}", q, entries[0]);
      }
    }
    sheet.add(SheetLine::body, estimator_label(result, result.wald ? draws_text(result) : ""),
              entries);
  }
  return sheet;
}

}  // namespace

// The decimals are those that give the largest standard error five digits. A method with an
// estimate of its own may have a wild one, so the smallest then keeps three.
std::string number_like(const AnalysisSection& section, Index j, double value) {
  if (!std::isfinite(value)) return std::isnan(value) ? "–" : csv_bound(value);
  double se = 0;
  double least = HUGE_VAL;
  for (const Inference& result : section.results) {
    const auto& interval = result.intervals[j];
    // A bootstrap has none, but a quarter of its width is of that size.
    const double size = !interval             ? 0
                        : result.is_bootstrap ? (interval->high - interval->low) / 4
                                              : interval->se;
    if (std::isfinite(size)) se = std::max(se, size);
    if (size > 0) least = std::min(least, size);
  }
  if (has_own_estimates(section)) se = std::min(se, 100 * least);
  if (se < 1e-6 || se >= 1e9 || std::abs(section.estimate[j]) >= 1e12)
    return fmt::format("{:.6g}", value);
  return fmt::format("{:.{}f}", value,
                     std::max(0, 4 - static_cast<int>(std::floor(std::log10(se)))));
}

std::vector<Sheet> section_sheets(const AnalysisSection& section, double alpha) {
  std::vector<Sheet> sheets;
  if (section.hypothesis == nullptr && section.names.size() > kFewCoefficients) {
    sheets.push_back(compact_sheet(section));
  } else if (section.hypothesis == nullptr || section.size() == 1) {
    for (Index j = 0; j < section.size(); ++j) sheets.push_back(single_sheet(section, j, alpha));
  }
  if (std::ranges::any_of(section.results, [&](auto& one) { return section.has_joint_test(one); }))
    sheets.push_back(joint_sheet(section));
  return sheets;
}

}  // namespace mcsim
