#pragma once

#include "sim/designs/warning_log.hpp"
#include "sim/driver/plan.hpp"

namespace mcsim {

/// The default estimators cannot be fitted, and the user's own methods may do without them.
struct TooManyControls : std::exception {};

/// Plans the cell whose place the manifest has last. Unless `fits`, nothing needs least squares.
/// Throws InputError or TooManyControls.
void add_cell(const Config& config, bool fits, const std::shared_ptr<WarningLog>& log,
              Study& study);

}  // namespace mcsim
