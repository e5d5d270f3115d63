#pragma once

#include "core/text/names.hpp"
#include "sim/files/files.hpp"

namespace mcsim {

/// The configs that come with the program, such as "designA" and "studies/two_way".
Names bundled_configs();

/// The file of that path if there is one, and otherwise the bundled config of that name.
Path locate_config(const std::string& path_or_name);

}  // namespace mcsim
