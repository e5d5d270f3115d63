#pragma once

#include "core/model/analysis.hpp"
#include "sim/report/tidy_table.hpp"

namespace mcsim {

/// A row for each coefficient and estimator, and then one for each joint test.
TidyTable analysis_table(const Analysis& analysis);

}  // namespace mcsim
