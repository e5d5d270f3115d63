#pragma once

#include "sim/report/chart.hpp"

namespace mcsim {

/// Reads name.dat, and writes name.svg and name.pdf.
std::string gnuplot_script(const Chart& chart);
/// The content of name.dat.
std::string gnuplot_data(const Chart& chart);

}  // namespace mcsim
