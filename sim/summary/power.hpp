#pragma once

#include <functional>

#include "sim/summary/tally.hpp"

namespace mcsim {

/// Passes over a cell's replications in order.
using RecordPass = std::function<void(const std::function<void(const Record&)>&)>;

/// A test's power against each alternative. `used` is the number of records it applies to.
std::vector<PowerPoint> power_curve(HypothesisTest test, Count used, const Settings& settings,
                                    double alpha, const RecordPass& pass);

}  // namespace mcsim
