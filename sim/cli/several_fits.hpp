#pragma once

#include "sim/cli/arguments.hpp"
#include "sim/driver/run_fit.hpp"

namespace mcsim {

/// Makes the fits, one for each of the arguments' formulas, and prints them together.
void print_several_fits(std::vector<FitOptions> options, const Arguments& arguments);

}  // namespace mcsim
