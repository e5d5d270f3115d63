#pragma once

#include "sim/summary/passes.hpp"

namespace mcsim {

/// Gives each test of a single target the median width of its intervals, and the quartiles and the
/// median size of its estimate's errors. `identified` counts the cell's draws that have a fit.
void add_quantiles(const std::vector<HypothesisTest>& tests, const Settings& settings,
                   Count identified, const RecordPass& pass, std::span<Performance> performances);

}  // namespace mcsim
