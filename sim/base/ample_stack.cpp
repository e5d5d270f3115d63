#include "sim/base/ample_stack.hpp"

#include <pthread.h>

#include <exception>

namespace mcsim {
namespace {

constexpr std::size_t kAmpleBytes = 8U << 20U;  // what Linux gives by default

thread_local bool has_own_stack = false;

struct Errand {
  const std::function<void()>& work;
  std::exception_ptr failure{};
};

void* run_errand(void* address) {
  auto& errand = *static_cast<Errand*>(address);
  has_own_stack = true;
  try {
    errand.work();
  } catch (...) {
    errand.failure = std::current_exception();
  }
  return nullptr;
}

}  // namespace

void with_ample_stack(const std::function<void()>& work) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  std::size_t usual = 0;
  pthread_attr_getstacksize(&attributes, &usual);
  Errand errand{work};
  pthread_t thread{};
  const bool started = !has_own_stack && usual < kAmpleBytes &&
                       pthread_attr_setstacksize(&attributes, kAmpleBytes) == 0 &&
                       pthread_create(&thread, &attributes, run_errand, &errand) == 0;
  pthread_attr_destroy(&attributes);
  if (!started) return work();
  pthread_join(thread, nullptr);
  if (errand.failure) std::rethrow_exception(errand.failure);
}

}  // namespace mcsim
