#pragma once

// A design whose samples a user's function draws. If they are fitted, it is a custom design whose
// data file changes with every draw.

#include "sim/designs/custom_definition.hpp"
#include "sim/designs/sampler.hpp"
#include "sim/designs/warning_log.hpp"

namespace mcsim {

/// The rows of a generated sample that have all values and meet the subset.
Table rows_to_fit(const Formula& formula, const Table& table, WarningLog& log);

/// For samples that are not fitted. It knows only their targets and their true values.
std::unique_ptr<Sampler> make_unfitted_design(const CustomDefinition& definition,
                                              const Parameters& parameters,
                                              std::shared_ptr<WarningLog> log);

}  // namespace mcsim
