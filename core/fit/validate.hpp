#pragma once

#include <mcsim/fit.hpp>

namespace mcsim {

/// Throws InputError unless each part of the controls is empty or has `rows` usable rows.
void validate_controls(const Controls& controls, Index rows);

}  // namespace mcsim
