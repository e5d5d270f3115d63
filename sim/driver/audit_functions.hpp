#pragma once

// A user's methods in an audit. The package holds the data, and each call says what changes in
// them.

#include "sim/driver/plan.hpp"
#include "sim/driver/run_fit.hpp"

namespace mcsim {

/// Readies the cells of an audit's plan for its functions.
void add_changes(const FittedModel& model, const ModelSource& source, Study& study);
/// As settle_forms(), and it finds the methods that test zero.
void settle_audited_forms(Study& study, const Monitor& monitor);

}  // namespace mcsim
