#pragma once

// Decides where a user's functions run: in the session, in worker processes, or on the user's own
// back end. Elsewhere a function may lack something of the session's, such as an option or a global
// that could not be found in its code. So the first calls, and those that bring a new error, are
// made in the session too, which takes over if it does not agree.

#include <set>

#include "sim/embedding/requests.hpp"
#include "sim/embedding/worker_processes.hpp"

namespace mcsim {

class FunctionCaller {
 public:
  /// From the request's "functions", if it has any. The request must outlive it.
  explicit FunctionCaller(const Request& request);

  /// It must outlive them.
  [[nodiscard]] OwnFunctions functions();
  /// Those that were asked for, or the workers of the user's back end; 0 for the default.
  [[nodiscard]] int threads() const { return threads_; }

 private:
  enum class Place : std::uint8_t { session, workers, back_end };

  Json call(Json request);
  Json call_elsewhere(Json& request);
  [[nodiscard]] bool calls_for_check(const Json& request, const Json& reply);
  /// Returns the reply that counts.
  Json check(const Json& request, Json reply, bool is_of_session);
  void stay_in_session(const std::string& reason);

  const Request& request_;
  Monitor monitor_;
  int threads_ = 0;
  int worker_count_ = 0;
  std::atomic<Place> place_ = Place::session;
  std::once_flag started_;
  std::optional<WorkerProcesses> workers_;
  std::mutex checking_;
  int trials_ = 0;
  std::set<std::string> errors_;  // that were checked
  bool is_repeatable_ = true;
};

}  // namespace mcsim
