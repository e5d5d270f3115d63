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

/// The set in use: at first, the one that the variable MCSIM_KERNELS chooses. Only tests
/// change it, while nothing else runs.
const Kernels*& active_kernels();

inline const Kernels& kernels() {
  return *active_kernels();
}

}  // namespace mcsim
