#pragma once

// What the R and Python packages call. A request and its reply are JSON values, with the large
// arrays beside them, so a package needs no knowledge of the library's types.
//
// The work runs on a thread of its own, and never calls the host. So the host's thread is free to
// show progress, to hear Ctrl-C and to run the user's functions; its locale does not matter; and
// no thread outlives the job, so that the host may fork.

#include <atomic>
#include <future>
#include <mutex>
#include <span>
#include <variant>

#include "core/monitor.hpp"
#include "sim/base/stopwatch.hpp"
#include "sim/embedding/host_calls.hpp"

namespace mcsim {

/// The host's memory. It must stay in place while the job lives.
using HostArray = std::variant<std::span<const double>, std::span<const int>>;

/// Its bytes, for the "arrays" of a reply to a call.
Json array_json(const HostArray& array);
/// The way back. The JSON must stay in place.
HostArray array_of(const Json& json);

class Job {
 public:
  /// The request's "work" is one of those in job.cpp. It refers to an array by its place, from 0.
  Job(Json request, std::vector<HostArray> arrays);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  /// Stops the work first.
  ~Job();

  /// Whether it has ended, after waiting at most so long, or until a call waits.
  [[nodiscard]] bool wait(double seconds = 0.1) { return calls_.wait(seconds); }
  /// Of the user's functions.
  HostCalls& calls() { return calls_; }
  /// Cancels the work, and waits for its end.
  void stop();
  /// A line for the user. It is empty while the work is young.
  [[nodiscard]] std::string progress() const;
  /// Once, at the end. It has "warnings", or else an "error" whose "cause" is "input", "memory" or
  /// "other".
  Json reply() { return reply_.get(); }

 private:
  Json work(const Json& request, const std::vector<HostArray>& arrays);

  Stopwatch stopwatch_;
  bool counts_estimators_;
  std::atomic<bool> cancelled_ = false;
  mutable std::mutex mutex_;
  Progress progress_;
  HostCalls calls_;
  std::future<Json> reply_;
};

}  // namespace mcsim
