#include "core/kernels/dispatch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mcsim/error.hpp>

#include "core/text/names.hpp"
#include "system/environment.hpp"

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
#ifdef __x86_64__
  // This asks too whether the system saves the wide registers.
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      !__builtin_cpu_supports("bmi2"))
    return sets;
  sets.push_back(&avx2::kKernels);
  if (__builtin_cpu_supports("avx512f")) sets.push_back(&avx512::kKernels);
#endif
  return sets;
}

const Kernels& choose_kernels(std::string_view name) {
  const std::vector<const Kernels*> sets = supported_kernels();
  if (name.empty()) return *sets.back();
  const std::string wanted = lower_case(name);
  if (wanted == "baseline") return *sets.front();
  Names names;
  for (const Kernels* set : sets) {
    if (wanted == set->name) return *set;
    names.emplace_back(set->name);
  }
  const bool exists = contains(Names{"avx2", "avx512", "neon"}, wanted);
  throw InputError(fmt::format("MCSIM_KERNELS is '{}', which {}; unset it, or choose from {}", name,
                               exists ? "this processor cannot run" : "names no kernels",
                               fmt::join(names, ", ")));
}

const Kernels& kernels_of_environment() {
  return choose_kernels(sys::environment_variable("MCSIM_KERNELS").value_or(""));
}

}  // namespace mcsim
