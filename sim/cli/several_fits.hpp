#pragma once

#include "sim/cli/arguments.hpp"
#include "sim/driver/run_fit.hpp"

namespace mcsim {

/// Fits each of the arguments' formulas with these options, and prints them together.
void print_several_fits(FitOptions options, const Arguments& arguments);

}  // namespace mcsim
