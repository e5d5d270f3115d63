#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace mcsim::sys {

/// Enough for the deepest expression. Linux gives a thread as much, but macOS only 512 KB.
inline constexpr std::size_t kAmpleStack = std::size_t{8} << 20U;

/// A thread with an ample stack.
class Thread {
 public:
  /// Throws std::system_error if it cannot be started. `work` must throw nothing.
  explicit Thread(std::function<void()> work);
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  /// Waits for the work's end.
  ~Thread();

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

/// Whether the calling thread is a Thread, or the system gives all threads as much.
bool has_ample_stack();

/// The cores that this process may run on.
int usable_cores();

/// Keeps the value until the calling thread ends, and returns its address.
void* keep_for_this_thread(std::shared_ptr<void> value);

/// For `thread_local Value& value = kept_by_thread<Value>()`. A thread_local with a destructor of
/// its own is not safe, since MinGW frees its storage before it destroys it.
template <class Value>
Value& kept_by_thread() {
  return *static_cast<Value*>(keep_for_this_thread(std::make_shared<Value>()));
}

/// Runs `work` in the "C" locale, which is set for this thread alone.
void with_plain_locale(const std::function<void()>& work);

}  // namespace mcsim::sys
