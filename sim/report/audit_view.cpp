#include "sim/report/audit_view.hpp"

#include <fmt/format.h>

#include "core/inference/targets.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/sheet.hpp"
#include "sim/summary/audited_test.hpp"

namespace mcsim {
namespace {

const OwnResult& own_or_blank(const Summary& summary, std::size_t coefficient,
                              std::size_t estimator) {
  static const OwnResult blank;
  const OwnResult* own =
      summary.manifest.audit.result(summary.coefficients[coefficient], estimator);
  return own != nullptr ? *own : blank;
}

}  // namespace

AuditEntry::AuditEntry(const Summary& summary, std::size_t coefficient, std::size_t estimator)
    : name(summary.settings().estimators[estimator].name),
      standing(summary.recommendations[coefficient].standings[estimator]),
      own(own_or_blank(summary, coefficient, estimator)),
      audited_ci(audited_interval(own, standing.audited_level)),
      summary_(summary),
      coefficient_(coefficient),
      method_(summary.settings().estimators[estimator]) {}

std::string AuditEntry::worst_label(std::string_view axis) const {
  const std::vector<GridAxis>& grid = summary_.settings().grid;
  const auto found = axis.empty() ? grid.begin() : std::ranges::find(grid, axis, &GridAxis::name);
  if (std::isnan(standing.worst_size) || found == grid.end()) return "";
  return found->labels[summary_.manifest.cells[standing.worst_cell].place[found - grid.begin()]];
}

std::string AuditEntry::worst_pattern() const {
  const std::string weights = worst_label(kWeightsAxis);
  const std::string correlation = worst_label(kCorrelationAxis);
  return worst_label() + (weights.empty() ? "" : ", " + weights + " weights") +
         (correlation.empty() ? "" : ", correlation " + correlation);
}

double AuditEntry::relative_width() const {
  const Recommendation& chosen = summary_.recommendations[coefficient_];
  if (!chosen.method || summary_.is_joint(coefficient_)) return std::nan("");
  const double unit = chosen.standings[*chosen.method].width;
  return std::isfinite(unit) ? standing.width / unit : std::nan("");
}

bool AuditEntry::has_sets() const {
  return method_.has(kIntervalField) && !method_.is_function() && !summary_.is_joint(coefficient_);
}

std::string AuditEntry::grade() const {
  using Bar = Standing::Bar;
  if (standing.bar == Bar::no_own_answer) return "no answer here";
  if (standing.bar == Bar::few_answers)
    return fmt::format("answers in {:.1f}%", std::floor(1000 * standing.answered) / 10);
  if (standing.bar == Bar::no_width) return "width unknown";
  if (standing.bar == Bar::unbounded) return "unbounded";
  const double ratio = standing.worst_size / summary_.alpha;
  if (standing.qualifies(summary_.alpha)) return ratio < 0.5 ? "conservative" : "qualifies";
  return ratio <= 2 ? "a little liberal" : ratio <= 4 ? "liberal" : "invalid";
}

// Three digits of the median half-width, since one method's may be far off.
std::string AuditEntry::number(double value) const {
  if (!std::isfinite(value)) return std::isnan(value) ? "–" : csv_bound(value);
  std::vector<double> margins;
  for (std::size_t e = 0; e < summary_.settings().estimators.size(); ++e) {
    const OwnResult& other = own_or_blank(summary_, coefficient_, e);
    if (std::isfinite(other.high - other.low)) margins.push_back((other.high - other.low) / 2);
  }
  std::ranges::sort(margins);
  const double margin = margins.empty() ? 0 : margins[margins.size() / 2];
  if (margin < 1e-6 || margin >= 1e9 || std::abs(value) >= 1e12)
    return fmt::format("{:.6g}", value);
  return fmt::format("{:.{}f}", value,
                     std::max(0, 2 - static_cast<int>(std::floor(std::log10(margin)))));
}

std::string AuditEntry::interval(std::pair<double, double> ends) const {
  return std::isnan(ends.first) ? "–"
                                : fmt::format("[{}, {}]", number(ends.first), number(ends.second));
}

std::string AuditEntry::audited_p() const {
  // A bound is rounded up, so that it stays one.
  return standing.is_bound ? fmt::format("≤{:.4f}", std::ceil(1e4 * standing.audited_p) / 1e4)
                           : p_text(standing.audited_p);
}

std::pair<double, double> own_interval(const Summary& summary, const OwnResult& own) {
  if (summary.alpha == summary.settings().alpha) return {own.low, own.high};
  return audited_interval(own, std::isnan(own.se) ? std::nan("") : summary.alpha);
}

bool has_weights_axis(const Summary& summary) {
  return contains(names_of(summary.settings().grid), kWeightsAxis);
}

std::string percent_text(double share) {
  return std::isnan(share)
             ? "–"
             : fmt::format("{:.{}f}%", 100 * share, share < 0.01 && share > 0 ? 2 : 1);
}

std::string level_text(double share) {
  return fmt::format("{:.6g}%", 100 * share);
}

std::string target_phrase(const Summary& summary, std::size_t coefficient) {
  const std::string& name = summary.coefficients[coefficient];
  if (summary.is_joint(coefficient))
    return "the joint test of " + (name == kImpliedJointName ? "all coefficients" : name);
  return (contains(summary.manifest.combinations, name) ? "the test of " : "the coefficient on ") +
         name;
}

}  // namespace mcsim
