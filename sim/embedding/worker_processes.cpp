#include "sim/embedding/worker_processes.hpp"

#include <fmt/format.h>

#include "sim/embedding/channel.hpp"

namespace mcsim {

struct WorkerProcesses::Worker {
  Worker(const Names& command, const std::map<std::string, std::string>& variables,
         std::pair<sys::Connection, sys::Connection> ends = sys::Connection::pair())
      : channel(std::move(ends.first)), process(command, variables, std::move(ends.second)) {}

  Channel channel;
  sys::ChildProcess process;
};

WorkerProcesses::WorkerProcesses(const Names& command,
                                 const std::map<std::string, std::string>& variables, int count,
                                 Monitor monitor)
    : monitor_(std::move(monitor)) {
  while (std::ssize(idle_) < count) idle_.push_back(std::make_unique<Worker>(command, variables));
}

WorkerProcesses::~WorkerProcesses() = default;

Json WorkerProcesses::call(Json& request) {
  std::unique_lock lock(mutex_);
  if (idle_.empty()) throw std::logic_error("more threads call the workers than there are");
  std::unique_ptr<Worker> worker = std::move(idle_.back());
  idle_.pop_back();
  lock.unlock();
  // A child of its own may keep the channel open after it.
  const auto goes_on = [&] { return !monitor_.cancelled() && worker->process.is_alive(); };
  std::optional<Json> reply;
  if (worker->channel.send(request, goes_on)) reply = worker->channel.receive(goes_on);
  if (reply) {
    lock.lock();
    idle_.push_back(std::move(worker));
    return std::move(*reply);
  }
  const std::string ending = worker->process.end();
  monitor_.throw_if_cancelled();
  throw std::runtime_error(fmt::format(
      "a worker process died ({}). With 'out', all that was stored is kept, and the same call goes "
      "on from there. If it ran out of memory, lower 'threads'; with 1, the functions run in this "
      "session",
      ending));
}

}  // namespace mcsim
