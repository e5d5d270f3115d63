#pragma once

#include <string_view>
#include <vector>

#include "core/simd/kernels.hpp"

namespace mcsim {

/// The sets that this processor can run, from the narrowest to the widest.
std::vector<const Kernels*> supported_kernels();

/// The set of that name; the widest for none, and the narrowest for "baseline". Throws InputError
/// unless it is supported.
const Kernels& choose_kernels(std::string_view name);

/// The one that the variable MCSIM_KERNELS chooses.
const Kernels& kernels_of_environment();

/// The set in use, which is that one at first. Only tests change it, while nothing else runs.
inline const Kernels*& active_kernels() {
  static const Kernels* active = &kernels_of_environment();
  return active;
}

inline const Kernels& kernels() {
  return *active_kernels();
}

}  // namespace mcsim
