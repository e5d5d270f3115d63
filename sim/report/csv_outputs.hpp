#pragma once

#include "sim/report/tidy_table.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

TidyTable summary_table(const Summary& summary);
TidyTable power_table(const Summary& summary);
/// The calls of the user's functions that failed or warned.
TidyTable errors_table(const Summary& summary);

inline std::string summary_csv(const Summary& summary) {
  return to_csv(summary_table(summary));
}
inline std::string power_csv(const Summary& summary) {
  return to_csv(power_table(summary));
}

/// Passes the long CSV of all draws to `write`, a piece at a time.
void export_draws(const Store& store, const std::function<void(std::string_view)>& write);

/// All its digits; empty if it is not finite.
std::string csv_number(double value);
/// The same, but an infinite end of an interval is Inf or -Inf, as R and pandas read it.
std::string csv_bound(double value);

}  // namespace mcsim
