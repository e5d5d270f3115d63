#pragma once

#include <mcsim/method.hpp>

namespace mcsim {

/// RI if it is `studentised`, and else RI-beta.
Method randomization_method(std::string name, std::string summary, bool studentised);

}  // namespace mcsim
