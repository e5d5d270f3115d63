#pragma once

// Fresh interpreters that answer calls. They are never forked from the user's, in which any library
// may have run OpenMP or may hold a lock.

#include <map>
#include <memory>
#include <mutex>

#include "core/monitor.hpp"
#include "sim/base/json.hpp"

namespace mcsim {

class WorkerProcesses {
 public:
  /// They inherit the environment, but for these variables. Throws std::system_error if one cannot
  /// be started.
  WorkerProcesses(const Names& command, const std::map<std::string, std::string>& variables,
                  int count, Monitor monitor);
  /// Kills them, with all that they have started, and waits for that.
  ~WorkerProcesses();

  /// As many threads as there are workers may call it at once. Throws Cancelled if the monitor is,
  /// and std::runtime_error if the worker dies.
  Json call(Json& request);

 private:
  struct Worker;

  Monitor monitor_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Worker>> idle_;
};

}  // namespace mcsim
