#pragma once

#include <mcsim/design.hpp>
#include <mcsim/fit.hpp>

namespace mcsim {

/// The whole command line, with whatever designs and estimators have been registered. Returns the
/// exit status: 0 done, 1 failed while working, 2 bad usage or input, 130 interrupted.
int run_program(int argc, const char* const* argv);

}  // namespace mcsim
