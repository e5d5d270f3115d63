#pragma once

#include "sim/report/sheet.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

/// The methods in order for the first target and each hypothesis, and for up to a few coefficients;
/// and with several targets, what is recommended for each. Its notes explain the columns.
Document audit_rankings(const Summary& summary);

}  // namespace mcsim
