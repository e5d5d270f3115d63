#include "sim/report/audit_table.hpp"

#include "sim/report/audit_view.hpp"
#include "sim/report/csv_outputs.hpp"

namespace mcsim {

TidyTable audit_table(const Summary& summary) {
  using Entry = TidyTable::Entry;
  const auto number = [](double value) { return Entry::of_number(csv_bound(value)); };
  TidyTable table{{"coefficient", "estimator", "recommended", "qualifies", "worst_size",
                   "worst_pattern", "estimate", "se", "p", "ci_low", "ci_high", "audited_p",
                   "audited_p_is_bound", "audited_ci_low", "audited_ci_high", "verdict"}};
  const bool has_bias = summary.manifest.has_instruments();
  if (has_bias) table.columns.emplace_back("median_bias");
  for (std::size_t j = 0; j < summary.coefficients.size(); ++j) {
    const Recommendation& chosen = summary.recommendations[j];
    for (const std::size_t e : ranking(summary, j)) {
      const AuditEntry entry(summary, j, e);
      const Standing& standing = entry.standing;
      const auto [low, high] = own_interval(summary, entry.own);
      table.rows.push_back({Entry::of_text(summary.coefficients[j]), Entry::of_text(entry.name),
                            Entry::of_flag(chosen.method == e),
                            Entry::of_flag(standing.qualifies(summary.alpha)),
                            number(standing.worst_size), Entry::of_text(entry.worst_pattern()),
                            number(entry.own.estimate), number(entry.own.se), number(entry.own.p),
                            number(low), number(high), number(standing.audited_p),
                            Entry::of_flag(standing.is_bound), number(entry.audited_ci.first),
                            number(entry.audited_ci.second), Entry::of_text(entry.grade())});
      if (has_bias) table.rows.back().push_back(number(standing.median_bias));
    }
  }
  return table;
}

}  // namespace mcsim
