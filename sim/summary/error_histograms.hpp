#pragma once

#include "sim/summary/passes.hpp"

namespace mcsim {

/// If some method has an estimate of its own, gives each test of a single target the histogram of
/// its errors. The tests of one target share their bins. It needs their quartiles.
void add_error_histograms(const std::vector<HypothesisTest>& tests, const RecordPass& pass,
                          std::span<Performance> performances);

}  // namespace mcsim
