#include "system/processes.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <sstream>
#include <system_error>

#include "system/environment.hpp"
#include "system/posix/child_descriptor.hpp"

#ifdef __APPLE__
#include <crt_externs.h>
#else
// NOLINTNEXTLINE(readability-redundant-declaration): POSIX puts it in no header
extern "C" char** environ;
#endif

namespace mcsim::sys {
namespace {

using Variables = std::map<std::string, std::string>;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const Variables& variables) {
#ifdef __APPLE__
  char** const environ = *_NSGetEnviron();  // A shared library has no other way to it.
#endif
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    if (!variables.contains(text.substr(0, text.find('=')))) entries.push_back(text);
  }
  for (const auto& [name, value] : variables) entries.emplace_back(name + '=').append(value);
  return entries;
}

/// How a process is started. It has no input.
class Launch {
 public:
  Launch() {
    posix_spawn_file_actions_init(&actions_);
    posix_spawnattr_init(&attributes_);
    posix_spawn_file_actions_addopen(&actions_, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  }
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;
  ~Launch() {
    posix_spawnattr_destroy(&attributes_);
    posix_spawn_file_actions_destroy(&actions_);
  }

  void silence() {
    posix_spawn_file_actions_addopen(&actions_, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&actions_, STDOUT_FILENO, STDERR_FILENO);
  }
  void pass(int descriptor) {
    posix_spawn_file_actions_adddup2(&actions_, descriptor, kChildDescriptor);
  }
  void give_own_group() { posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETPGROUP); }

  [[nodiscard]] pid_t start(Command command, const Variables& variables = {}) const {
    std::vector<std::string> environment = environment_with(variables);
    pid_t child = 0;
    const int error = posix_spawn(&child, command.at(0).c_str(), &actions_, &attributes_,
                                  pointers_to(command).data(), pointers_to(environment).data());
    if (error == 0) return child;
    throw std::system_error(error, std::generic_category(), command[0]);
  }

 private:
  posix_spawn_file_actions_t actions_{};
  posix_spawnattr_t attributes_{};
};

int wait_for(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

std::optional<Path> find_program(const std::string& name) {
  std::istringstream folders(environment_variable("PATH").value_or("/usr/bin:/bin"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    const auto file = Path(folder) / name;
    std::error_code error;
    if (access(file.c_str(), X_OK) == 0 && is_regular_file(file, error)) return absolute(file);
  }
  return std::nullopt;
}

bool run_silently(const Command& command, const Path& folder) {
  // Older systems cannot spawn a process in another folder. The shell gets the folder and the
  // command as arguments, and never reads them as code.
  Command in_folder{"/bin/sh", "-c", R"(cd -P "$0" && exec "$@")", absolute(folder).string()};
  in_folder.insert(in_folder.end(), command.begin(), command.end());
  Launch launch;
  launch.silence();
  try {
    return wait_for(launch.start(in_folder)) == 0;
  } catch (const std::system_error&) {
    return false;
  }
}

struct ChildProcess::Running {
  pid_t process;
};

ChildProcess::ChildProcess(const Command& command, const Variables& variables, Connection its_end) {
  Launch launch;
  launch.pass(static_cast<int>(its_end.handle()));
  launch.give_own_group();
  running_ = std::make_unique<Running>(Running{launch.start(command, variables)});
}

ChildProcess::~ChildProcess() {
  if (running_) end();
}

bool ChildProcess::is_alive() const {
  siginfo_t info{};
  return waitid(P_PID, running_->process, &info, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         info.si_pid == 0;
}

std::string ChildProcess::end() {
  const pid_t process = std::exchange(running_, nullptr)->process;
  kill(-process, SIGKILL);
  const int status = wait_for(process);
  return WIFSIGNALED(status) ? "signal " + std::to_string(WTERMSIG(status))
                             : "status " + std::to_string(WEXITSTATUS(status));
}

}  // namespace mcsim::sys
