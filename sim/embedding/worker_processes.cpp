#include "sim/embedding/worker_processes.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "sim/embedding/channel.hpp"

namespace mcsim {
namespace {

std::vector<char*> pointers_to(Names& texts) {
  std::vector<char*> pointers;
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

Names environment_with(const std::map<std::string, std::string>& variables) {
  Names entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    if (!variables.contains(text.substr(0, text.find('=')))) entries.push_back(text);
  }
  for (const auto& [name, value] : variables) entries.push_back(fmt::format("{}={}", name, value));
  return entries;
}

std::array<int, 2> socket_pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0) return ends;
  throw std::system_error(errno, std::generic_category());
}

/// In a process group of its own, so that Ctrl-C reaches only the user's session, and so that it
/// can be killed together with its children.
pid_t spawn(Names command, Names environment, int socket) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, socket, Channel::kWorkersDescriptor);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawn(&child, command.at(0).c_str(), &actions, &attributes,
                                pointers_to(command).data(), pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return child;
  throw std::system_error(error, std::generic_category(), command[0]);
}

}  // namespace

class WorkerProcesses::Worker {
 public:
  Worker(const Names& command, const Names& environment, std::array<int, 2> ends = socket_pair())
      : channel(ends[0]) {
    const Channel closed_here(ends[1]);
    process_ = spawn(command, environment, ends[1]);
  }
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() { end(); }

  /// A child of its own may keep the channel open after it.
  [[nodiscard]] bool is_alive() const {
    siginfo_t info{};
    return waitid(P_PID, process_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid == 0;
  }

  /// Returns its status, as waitpid() tells it.
  int end() {
    int status = 0;
    if (process_ == 0) return status;
    kill(-process_, SIGKILL);
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    process_ = 0;
    return status;
  }

  Channel channel;

 private:
  pid_t process_ = 0;
};

WorkerProcesses::WorkerProcesses(const Names& command,
                                 const std::map<std::string, std::string>& variables, int count,
                                 Monitor monitor)
    : monitor_(std::move(monitor)) {
  const Names environment = environment_with(variables);
  while (std::ssize(idle_) < count) idle_.push_back(std::make_unique<Worker>(command, environment));
}

WorkerProcesses::~WorkerProcesses() = default;

Json WorkerProcesses::call(Json& request) {
  std::unique_lock lock(mutex_);
  if (idle_.empty()) throw std::logic_error("more threads call the workers than there are");
  std::unique_ptr<Worker> worker = std::move(idle_.back());
  idle_.pop_back();
  lock.unlock();
  const auto goes_on = [&] { return !monitor_.cancelled() && worker->is_alive(); };
  std::optional<Json> reply;
  if (worker->channel.send(request, goes_on)) reply = worker->channel.receive(goes_on);
  if (reply) {
    lock.lock();
    idle_.push_back(std::move(worker));
    return std::move(*reply);
  }
  const int status = worker->end();
  monitor_.throw_if_cancelled();
  throw std::runtime_error(fmt::format(
      "a worker process died ({}). With 'out', all that was stored is kept, and the same call goes "
      "on from there. If it ran out of memory, lower 'threads'; with 1, the functions run in this "
      "session",
      WIFSIGNALED(status) ? fmt::format("signal {}", WTERMSIG(status))
                          : fmt::format("status {}", WEXITSTATUS(status))));
}

}  // namespace mcsim
