#pragma once

#include <span>

namespace mcsim {

/// Replaces each value by its std::exp(), to the last bit, in less time.
void exponentiate(std::span<double> values);

}  // namespace mcsim
