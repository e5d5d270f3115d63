#pragma once

// A function of R or Python must run on its interpreter's own thread. So the job's threads queue
// their calls here, and the host answers them while it waits for the job.

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "sim/base/json.hpp"

namespace mcsim {

class HostCalls {
 public:
  // For the job's threads.
  /// Waits for the reply. Throws Cancelled if none will come.
  Json call(Json request);
  void end();

  // For the host's.
  /// Whether the job has ended. It returns early if it has, or if a call waits.
  bool wait(double seconds);
  /// The oldest "call" that waits, and its "id"; null if there is none.
  Json take();
  void answer(std::int64_t id, Json reply);
  void cancel();

 private:
  template <class Change>
  void announce(const Change& change);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Json> waiting_;
  std::map<std::int64_t, Json> replies_;
  std::int64_t next_id_ = 0;
  bool ended_ = false;
  bool cancelled_ = false;
};

}  // namespace mcsim
