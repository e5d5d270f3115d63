#include "sim/embedding/host_calls.hpp"

#include "core/monitor.hpp"

namespace mcsim {

template <class Change>
void HostCalls::announce(const Change& change) {
  const std::scoped_lock lock(mutex_);
  change();
  changed_.notify_all();
}

Json HostCalls::call(Json request) {
  std::unique_lock lock(mutex_);
  const std::int64_t id = next_id_++;
  Json& waiting = waiting_.emplace_back(Json{{"id", id}, {"call", nullptr}});
  waiting["call"] = std::move(request);
  changed_.notify_all();
  changed_.wait(lock, [&] { return cancelled_ || replies_.contains(id); });
  if (!replies_.contains(id)) throw Cancelled();
  return std::move(replies_.extract(id).mapped());
}

void HostCalls::end() {
  announce([this] { ended_ = true; });
}

bool HostCalls::wait(double seconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [this] { return ended_ || !waiting_.empty(); });
  return ended_;
}

Json HostCalls::take() {
  const std::scoped_lock lock(mutex_);
  if (waiting_.empty()) return {};
  Json oldest = std::move(waiting_.front());
  waiting_.pop_front();
  return oldest;
}

void HostCalls::answer(std::int64_t id, Json reply) {
  announce([&] { replies_[id] = std::move(reply); });
}

void HostCalls::cancel() {
  announce([this] { cancelled_ = true; });
}

}  // namespace mcsim
