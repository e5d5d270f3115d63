#pragma once

#include <string_view>

namespace mcsim {

/// Whether a variable of a formula has notation, a function or an argument that formulas lack, so
/// that a host such as R should compute it. What formulas refuse as a likely slip is not foreign.
bool is_foreign_variable(std::string_view text);

}  // namespace mcsim
