#pragma once

#include <span>

namespace mcsim {

/// Replaces each value by its std::exp(), to the last bit, in less time.
void exponentiate(std::span<double> values);

/// Writes std::pow(base, power) for each base, likewise. `results` may be the bases.
void raise_to(std::span<const double> bases, double power, double* results);

}  // namespace mcsim
