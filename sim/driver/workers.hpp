#pragma once

#include <atomic>
#include <optional>

#include "sim/driver/replicator.hpp"

namespace mcsim {

/// Where a process's threads get their work. All members are called from several threads.
class WorkSource {
 public:
  explicit WorkSource(Monitor monitor) : monitor_(std::move(monitor)) {}
  virtual ~WorkSource() = default;

  /// Hands in the thread's last result, if it has one, for its next task; nothing means it is
  /// done.
  virtual std::optional<Task> exchange(const TaskResult* finished) = 0;

  /// Asks all threads to hand in what they have.
  void stop() { stopped_ = true; }
  /// By stop(), or by the caller's cancelling, which is asked until it has said so once.
  bool stopped() {
    if (!stopped_ && monitor_.cancelled()) stop();
    return stopped_;
  }
  [[nodiscard]] const Monitor& monitor() const { return monitor_; }

 private:
  Monitor monitor_;
  std::atomic<bool> stopped_ = false;
};

/// Runs threads until the source has no more work. An error stops them all, and is thrown
/// once they have ended.
void run_workers(const Study& study, WorkSource& source, int threads);

/// All cores, shared among `local_processes`, or as many threads as fit in memory.
int default_threads(const Study& study, int local_processes);

}  // namespace mcsim
