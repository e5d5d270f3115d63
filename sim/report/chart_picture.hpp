#pragma once

#include "sim/report/chart.hpp"
#include "sim/report/picture.hpp"

namespace mcsim {

/// Draws a chart without gnuplot.
Picture picture_of(const Chart& chart);

}  // namespace mcsim
