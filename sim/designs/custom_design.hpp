#pragma once

#include "sim/designs/custom_definition.hpp"
#include "sim/designs/sampler.hpp"
#include "sim/designs/warning_log.hpp"

namespace mcsim {

/// Throws InputError if an expression, the formula or the truth is wrong for these parameters.
std::unique_ptr<Sampler> make_custom_design(const CustomDefinition& definition,
                                            const Parameters& parameters, std::uint64_t seed,
                                            std::shared_ptr<WarningLog> log);

/// A size that a design with many rows has at least, from a trial on a few of them, so that one
/// which is too large need not be drawn to be refused.
std::optional<Shape> least_custom_shape(const CustomDefinition& definition,
                                        const Parameters& parameters, std::uint64_t seed);

}  // namespace mcsim
