#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

std::string summary_csv(const Summary& summary);
std::string power_csv(const Summary& summary);

/// Passes the long CSV of all draws to `write`, a piece at a time.
void export_draws(const Store& store, const std::function<void(std::string_view)>& write);

/// All its digits; empty if it is not finite.
std::string csv_number(double value);
/// The same, but an infinite end of an interval is Inf or -Inf, as R and pandas read it.
std::string csv_bound(double value);

}  // namespace mcsim
