#pragma once

#include <mcsim/method.hpp>

namespace mcsim {

// wild_bootstrap.cpp
/// WCR, or with `leaves_out` WCR-S.
Method wild_bootstrap_method(std::string name, std::string summary, bool leaves_out);

// pairs_bootstrap.cpp
Method pairs_t_method(std::string name, std::string summary);
Method pairs_se_method(std::string name, std::string summary);

}  // namespace mcsim
