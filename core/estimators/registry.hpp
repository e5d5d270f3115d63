#pragma once

#include "core/inference/procedure.hpp"

namespace mcsim {

/// The built-in ones, and then those that were registered.
std::vector<Procedure> known_estimators();

/// What "all" means: without clusters, every estimator for independent errors, and with them every
/// clustered estimator and both bootstraps.
std::vector<Procedure> all_estimators(bool clustered = false);

/// Letter case is ignored where only one name fits. Throws InputError with a suggestion.
const Procedure& find_estimator(std::string_view name);

/// What a fit and an audit use unless told otherwise; with clusters, a study too.
std::vector<Procedure> default_fit_estimators(bool clustered = false);

}  // namespace mcsim
