#pragma once

#include <utility>

#include "core/monitor.hpp"

namespace mcsim {

/// While it lives, the long loops on this thread throw Cancelled once the monitor says so. The fit
/// that they were working on is then to be discarded.
class CancellableWork {
 public:
  explicit CancellableWork(const Monitor& monitor) : outer_(std::exchange(active_, &monitor)) {}
  CancellableWork(const CancellableWork&) = delete;
  CancellableWork& operator=(const CancellableWork&) = delete;
  ~CancellableWork() { active_ = outer_; }

  static void check() {
    if (active_ != nullptr) active_->throw_if_cancelled();
  }

 private:
  static inline thread_local const Monitor* active_ = nullptr;
  const Monitor* outer_;
};

}  // namespace mcsim
