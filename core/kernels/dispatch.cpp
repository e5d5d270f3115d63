#include "core/kernels/dispatch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <mcsim/error.hpp>

#include "core/text/names.hpp"

namespace mcsim {

namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

std::vector<const Kernels*> supported_kernels() {
  std::vector<const Kernels*> sets{&baseline::kKernels};
#ifdef MCSIM_X86_KERNELS
  // This asks too whether the system saves the wide registers.
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return sets;
  sets.push_back(&avx2::kKernels);
  if (__builtin_cpu_supports("avx512f")) sets.push_back(&avx512::kKernels);
#endif
  return sets;
}

const Kernels& choose_kernels(std::string_view name) {
  const std::vector<const Kernels*> sets = supported_kernels();
  if (name.empty()) return *sets.back();
  const std::string wanted = lower_case(name);
  Names names;
  for (const Kernels* set : sets) {
    if (wanted == set->name) return *set;
    names.emplace_back(set->name);
  }
  const bool exists = wanted == "avx2" || wanted == "avx512";
  throw InputError(fmt::format("MCSIM_KERNELS is '{}', which {}; unset it, or choose from {}", name,
                               exists ? "this processor cannot run" : "names no kernels",
                               fmt::join(names, ", ")));
}

const Kernels*& active_kernels() {
  static const Kernels* active = [] {
    const char* name = std::getenv("MCSIM_KERNELS");
    return &choose_kernels(name == nullptr ? "" : name);
  }();
  return active;
}

}  // namespace mcsim
