#include "sim/base/ample_stack.hpp"

#include <exception>

#include "system/threads.hpp"

namespace mcsim {

void with_ample_stack(const std::function<void()>& work) {
  if (sys::has_ample_stack()) return work();
  std::exception_ptr failure;
  {
    const sys::Thread thread([&] {
      try {
        work();
      } catch (...) {
        failure = std::current_exception();
      }
    });
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace mcsim
