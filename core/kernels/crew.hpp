#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>
#include <vector>

#include "core/simd/kernels.hpp"
#include "system/threads.hpp"

namespace mcsim {

/// One for each core, where so many processes share the machine; or what OpenMP's variables say.
int usual_threads(int local_processes = 1);

/// Rows that are enough to outweigh handing out a task.
inline constexpr Index kRowsOfTask = 16'384;

/// Threads that share out numbered tasks. So that no result depends on their number, the data alone
/// must decide what a task is, and each task must write to places of its own.
class Crew {
 public:
  /// `hand` is below size(), and no two tasks that run at once have the same.
  using Task = std::function<void(Index number, int hand)>;

  /// The calling thread is one of them, and 0 means usual_threads(). There are fewer if the system
  /// allows no more.
  explicit Crew(int threads);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  [[nodiscard]] int size() const { return static_cast<int>(others_.size()) + 1; }
  /// Returns when all are done. If one throws, so does this.
  void for_each(Index count, const Task& task);
  /// Calls task(first, end) for consecutive ranges of `step` numbers.
  void for_ranges(Index count, Index step, const std::function<void(Index, Index)>& task);
  /// Adds to `total` what part(first, end) gives for each range, in an order that no thread
  /// changes.
  template <class Sum, class Part>
  Sum sum_over_ranges(Index count, Index step, Sum total, const Part& part) {
    std::vector<Sum> parts((count + step - 1) / step, total);
    for_ranges(count, step,
               [&](Index first, Index end) { parts[first / step] = part(first, end); });
    for (const Sum& one : parts) total += one;
    return total;
  }

 private:
  void serve(int hand);
  void take_tasks(int hand);

  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  const Task* task_ = nullptr;  // null unless more hands may join in
  Index count_ = 0;
  std::atomic<Index> next_ = 0;
  Index round_ = 0;
  int busy_ = 0;
  bool is_dismissed_ = false;
  std::exception_ptr failure_;
  std::list<sys::Thread> others_;  // last, so that they end before the rest is destroyed
};

}  // namespace mcsim
