#pragma once

#include "core/inference/chosen_method.hpp"

namespace mcsim {

/// The built-in ones and those that were registered.
std::vector<Method> known_methods();
/// Whether a config may not give an estimator of its own this name. The list never grows, so that a
/// name which a config has wins over a later built-in one.
bool is_reserved_method_name(std::string_view name);

/// What "all" means. Without clusters, it is every estimator for independent errors and all that
/// were registered. With them, it is every clustered estimator and both wild bootstraps. With
/// instruments, it is those of them that hold there, and the methods for instruments.
std::vector<ChosenMethod> all_methods(bool clustered = false, bool instrumented = false);
/// What a fit and an audit use unless told otherwise; with clusters or instruments, a study too.
std::vector<ChosenMethod> default_methods(bool clustered = false, bool instrumented = false);
/// What joins either list if there is an assignment.
void add_randomization(std::vector<ChosenMethod>& methods);

/// Letter case is ignored where only one name fits. Throws InputError with a suggestion.
const Method& find_method(std::string_view name);
/// Whether that would find one.
bool is_known_method(std::string_view name);

}  // namespace mcsim
