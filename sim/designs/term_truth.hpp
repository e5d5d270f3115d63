#pragma once

#include <mcsim/design.hpp>

#include "sim/designs/custom_definition.hpp"

namespace mcsim {

/// Where a key of the truth is a term with several columns, such as i(t, d, ref = 0), puts a key
/// for each column in its place, in the joint tests too. The columns are those of some trial draws.
/// Throws InputError if a list of values does not fit its term; other faults are left to the
/// design.
void expand_whole_terms(CustomDefinition& definition, const Parameters& parameters,
                        std::uint64_t seed);

}  // namespace mcsim
