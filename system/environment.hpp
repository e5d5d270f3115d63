#pragma once

#include <optional>
#include <string>

namespace mcsim::sys {

/// In UTF-8.
std::optional<std::string> environment_variable(const std::string& name);

/// Whether exp() is known to err by at most 0.511 units in the last place, and pow() by 0.517, as
/// glibc's do from version 2.28 on.
bool has_precise_exponentials();

}  // namespace mcsim::sys
