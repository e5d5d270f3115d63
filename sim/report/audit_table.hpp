#pragma once

#include "sim/report/tidy_table.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

/// A row for each of an audit's targets and methods, with the best first.
TidyTable audit_table(const Summary& summary);

}  // namespace mcsim
