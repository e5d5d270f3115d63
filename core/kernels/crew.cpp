#include "core/kernels/crew.hpp"

#include <algorithm>
#include <cstdlib>
#include <system_error>
#include <thread>
#include <utility>

#include "system/environment.hpp"

namespace mcsim {

int usual_threads(int local_processes) {
  // Schedulers and users limit a program's threads by these. 0 if it sets none.
  const auto threads_in = [](const char* variable) {
    return std::max(std::atoi(sys::environment_variable(variable).value_or("").c_str()), 0);
  };
  int threads = threads_in("OMP_NUM_THREADS");
  if (threads == 0) {
    threads = std::min(sys::usable_cores(),
                       static_cast<int>(std::thread::hardware_concurrency()) / local_processes);
  }
  if (const int limit = threads_in("OMP_THREAD_LIMIT")) threads = std::min(threads, limit);
  return std::max(threads, 1);
}

Crew::Crew(int threads) {
  if (threads == 0) threads = usual_threads();
  try {
    for (int hand = 1; hand < threads; ++hand) others_.emplace_back([this, hand] { serve(hand); });
  } catch (const std::system_error&) {
    // The results do not depend on their number.
  }
}

Crew::~Crew() {
  {
    const std::scoped_lock lock(mutex_);
    is_dismissed_ = true;
  }
  started_.notify_all();
}

void Crew::serve(int hand) {
  std::unique_lock lock(mutex_);
  for (Index seen = 0;;) {
    started_.wait(lock, [&] { return is_dismissed_ || (task_ != nullptr && round_ != seen); });
    if (is_dismissed_) return;
    seen = round_;
    ++busy_;
    lock.unlock();
    take_tasks(hand);
    lock.lock();
    if (--busy_ == 0) finished_.notify_one();
  }
}

void Crew::take_tasks(int hand) {
  try {
    for (Index number = next_++; number < count_; number = next_++) (*task_)(number, hand);
  } catch (...) {
    next_ = count_;
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  }
}

void Crew::for_each(Index count, const Task& task) {
  std::unique_lock lock(mutex_);
  task_ = &task;
  count_ = count;
  next_ = 0;
  ++round_;
  lock.unlock();
  if (count > 1) started_.notify_all();
  take_tasks(0);
  lock.lock();
  finished_.wait(lock, [this] { return busy_ == 0; });
  task_ = nullptr;
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Crew::for_ranges(Index count, Index step, const std::function<void(Index, Index)>& task) {
  for_each((count + step - 1) / step, [&](Index number, int /*hand*/) {
    task(number * step, std::min(count, (number + 1) * step));
  });
}

}  // namespace mcsim
