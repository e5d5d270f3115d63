#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "system/path.hpp"

namespace mcsim::sys {

/// A program's path, and then its arguments.
using Command = std::vector<std::string>;

/// Among the folders on the PATH.
std::optional<Path> find_program(const std::string& name);

/// Runs it in the folder, with no input and its output discarded. Returns whether it succeeded.
bool run_silently(const Command& command, const Path& folder);

/// One end of a stream of bytes that runs both ways.
class Connection {
 public:
  /// A socket's descriptor, or a pipe's handle. The connection owns it.
  using Handle = std::intptr_t;
  explicit Connection(Handle handle) : handle_(handle) {}
  Connection(Connection&& other) noexcept : handle_(std::exchange(other.handle_, kNone)) {}
  ~Connection();

  /// Throws std::system_error on failure.
  static std::pair<Connection, Connection> pair();
  /// In a ChildProcess, once. From then on it and all that it has started are killed if the parent
  /// ends, even in the middle of a long call.
  static Connection to_parent();

  /// They move all the bytes. While they wait, they ask `goes_on` ten times a second. They fail if
  /// it says no, or if the other end is closed.
  using GoesOn = std::function<bool()>;
  [[nodiscard]] bool send(std::span<const std::uint8_t> bytes, const GoesOn& goes_on) const;
  [[nodiscard]] bool receive(std::span<std::uint8_t> bytes, const GoesOn& goes_on) const;

  [[nodiscard]] Handle handle() const { return handle_; }

 private:
  static constexpr Handle kNone = -1;
  static constexpr int kPatienceMilliseconds = 100;

  Handle handle_;
};

/// A process that the user's Ctrl-C does not reach, and that is killed together with its children.
class ChildProcess {
 public:
  /// It inherits the environment, but for these variables, and finds `its_end` by to_parent().
  /// Throws std::system_error if it cannot be started.
  ChildProcess(const Command& command, const std::map<std::string, std::string>& variables,
               Connection its_end);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  /// Ends it.
  ~ChildProcess();

  [[nodiscard]] bool is_alive() const;
  /// Kills it unless it has ended, and tells how it did, as "signal 9" or "status 1". Once.
  std::string end();

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

}  // namespace mcsim::sys
