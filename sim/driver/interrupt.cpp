#include "sim/driver/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace mcsim {
namespace {

std::atomic<std::int64_t> first_interrupt_ms{0};

void note_interrupt(int /*signal*/) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t ms = 1 + now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  // Schedulers and shells often send one request as several signals.
  std::int64_t first = 0;
  if (!first_interrupt_ms.compare_exchange_strong(first, ms) && ms - first > 1000) _exit(130);
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool interrupted() {
  return first_interrupt_ms.load(std::memory_order_relaxed) != 0;
}

}  // namespace mcsim
