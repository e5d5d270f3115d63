#pragma once

#include "core/text/names.hpp"

namespace mcsim {

/// A message of the library, with a function's arguments in place of the program's flags.
std::string in_terms_of_arguments(std::string message);
Names in_terms_of_arguments(Names messages);

}  // namespace mcsim
