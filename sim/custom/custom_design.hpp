#pragma once

#include <mcsim/design.hpp>

#include "sim/custom/definition.hpp"

namespace mcsim {

/// Throws InputError if an expression, the formula or the truth is wrong for these parameters.
std::unique_ptr<Design> make_custom_design(const CustomDefinition& definition,
                                           const Parameters& parameters);

/// Whether an expression, the formula or the truth names this parameter.
bool uses_parameter(const CustomDefinition& definition, const std::string& name);

}  // namespace mcsim
