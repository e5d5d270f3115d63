#pragma once

#include "core/formula/model_builder.hpp"

namespace mcsim {

/// Throws InputError if contrasts that a user of R has set would give the focus other coefficients
/// than ours. The builder's latest build must be of this table.
void check_contrasts(const ModelBuilder& builder, const Table& table, Names& warnings);

}  // namespace mcsim
