#pragma once

// The "estimators" of a config.

#include "core/inference/chosen_method.hpp"
#include "sim/study/own_functions.hpp"

namespace mcsim {

/// Fewer than a fit takes, since the noise of the draws averages out over the replications.
inline constexpr Index kStudyBootstrapDraws = 399;

/// What "all" means depends on whether there are clusters or instruments. Own estimators may use
/// the `parameters`.
std::vector<ChosenMethod> parse_estimators(const Field& list, bool clustered = false,
                                           const Names& parameters = {}, bool instrumented = false);
/// A function takes the place of a default method of its name. Throws InputError if a chosen one
/// has that name, or if the name will not do.
void make_room_for(const OwnFunctions& functions, bool are_default,
                   std::vector<ChosenMethod>& methods);
/// It parses to the same methods.
Json estimators_to_json(const std::vector<ChosenMethod>& methods);

/// The names that the expressions in a list, which is not checked yet, would take for parameters.
Names parameters_in_estimators(const Json& list);
/// The list's entry of this name, with the entries that it refers to written into it.
std::optional<Json> standalone_entry(const Json& list, const std::string& name);

}  // namespace mcsim
