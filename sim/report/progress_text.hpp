#pragma once

#include "core/monitor.hpp"

namespace mcsim {

/// "3.2 s", "14 min".
std::string duration_text(double seconds);

/// " 25%  500 of 2000 replications, about 9.0 s left".
std::string progress_text(const Progress& progress, double elapsed);

}  // namespace mcsim
