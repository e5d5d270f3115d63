#pragma once

#include "core/model/analysis.hpp"

namespace mcsim {

/// That the rank is only a bound, and that leverages are approximate.
Names iteration_warnings(const Analysis& analysis);

/// "0.012%", for a Variance's leverage_error.
std::string leverage_error_text(double error);

}  // namespace mcsim
