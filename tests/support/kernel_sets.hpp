#pragma once

#include <utility>

#include "core/kernels/dispatch.hpp"
#include "tests/support/catch.hpp"

namespace mcsim {

namespace wide {
extern const Kernels kKernels;
}

namespace test {

/// Declared in a test case, it makes that run once with each set of kernels.
class WithEachKernelSet {
 public:
  WithEachKernelSet() {
    std::vector<const Kernels*> sets = supported_kernels();
    static bool has_warned = false;
    if (sets.size() == 1 && kernels().name != std::string_view("neon") &&
        !std::exchange(has_warned, true))
      WARN("skipped: the AVX2 kernels, which this processor cannot run");
    sets.push_back(&wide::kKernels);
    before_ = std::exchange(active_kernels(), GENERATE_COPY(from_range(sets)));
    UNSCOPED_INFO("kernels: " << kernels().name);
  }
  WithEachKernelSet(const WithEachKernelSet&) = delete;
  WithEachKernelSet& operator=(const WithEachKernelSet&) = delete;
  ~WithEachKernelSet() { active_kernels() = before_; }

 private:
  const Kernels* before_;
};

}  // namespace test
}  // namespace mcsim
