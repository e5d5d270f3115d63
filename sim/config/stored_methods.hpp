#pragma once

// What a manifest says of a study's methods.

#include "core/inference/chosen_method.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

/// The results of a method without a variance depend on the level and the alternatives.
std::vector<StoredMethod> stored_methods(const std::vector<ChosenMethod>& methods,
                                         const Settings& settings = {});
/// Whether its name, its fallback's and their versions tell all that its results depend on.
bool is_told_by_names(const ChosenMethod& chosen);

/// In a sentence; empty if its name says all.
std::string describe_method(const ChosenMethod& chosen);

}  // namespace mcsim
