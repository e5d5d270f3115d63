#include "sim/cli/process.hpp"

#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>

#include "system/environment.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

std::atomic<std::int64_t> first_interrupt_ms{0};

void note_interrupt() {
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  const std::int64_t ms = 1 + now / std::chrono::milliseconds(1);
  // Schedulers and shells often send one request as several signals.
  std::int64_t first = 0;
  if (!first_interrupt_ms.compare_exchange_strong(first, ms) && ms - first > 1000)
    std::_Exit(kInterrupted);
}

}  // namespace

void catch_interrupts() {
  sys::handle_interrupts(note_interrupt);
}

bool interrupted() {
  return first_interrupt_ms.load(std::memory_order_relaxed) != 0;
}

int launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const auto value = sys::environment_variable(name)) return std::atoi(value->c_str());
  }
  if (!sys::environment_variable("PMIX_RANK")) return 0;
  return std::atoi(sys::environment_variable("SLURM_STEP_NUM_TASKS").value_or("2").c_str());
}

}  // namespace mcsim
