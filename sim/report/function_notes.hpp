#pragma once

// What a study's reports say of the user's own functions.

#include "sim/summary/summary.hpp"

namespace mcsim {

/// How often each function failed or warned, and which contradict themselves.
Names function_warnings(const Summary& summary);
/// How many draws their figures rest on, and which figures those without a standard error lack.
Names function_notes(const Summary& summary);

}  // namespace mcsim
