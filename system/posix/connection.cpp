#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <thread>

#include "system/posix/child_descriptor.hpp"
#include "system/processes.hpp"

namespace mcsim::sys {
namespace {

// A write to a closed socket must raise no signal. macOS arranges that for the socket, and other
// systems for the call.
#ifdef SO_NOSIGPIPE
constexpr int kWithoutSignal = 0;
#else
constexpr int kWithoutSignal = MSG_NOSIGNAL;
#endif

void prepare_socket(int descriptor) {
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
#ifdef SO_NOSIGPIPE
  const int yes = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_NOSIGPIPE, &yes, sizeof(yes));
#endif
}

void end_with_parent() {
  pollfd end{kChildDescriptor, POLLHUP, 0};
  while (poll(&end, 1, -1) <= 0) {
  }
  if ((end.revents & POLLHUP) != 0) kill(0, SIGKILL);
}

/// `move(done)` sends or receives some of what follows the bytes that are done.
template <class Move>
bool transfer(pollfd ready, int patience, std::size_t size, const Connection::GoesOn& goes_on,
              const Move& move) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t moved = move(done);
    if (moved > 0) {
      done += moved;
      continue;
    }
    if (moved == 0 || (errno != EAGAIN && errno != EINTR)) return false;
    if (poll(&ready, 1, patience) <= 0 && goes_on && !goes_on()) return false;
  }
  return true;
}

}  // namespace

Connection::~Connection() {
  if (handle_ != kNone) close(static_cast<int>(handle_));
}

std::pair<Connection, Connection> Connection::pair() {
#ifdef SOCK_CLOEXEC
  constexpr int kKind = SOCK_STREAM | SOCK_CLOEXEC;  // at once, in case another thread forks
#else
  constexpr int kKind = SOCK_STREAM;
#endif
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, kKind, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category());
  for (const int end : ends) prepare_socket(end);
  return {Connection(ends[0]), Connection(ends[1])};
}

Connection Connection::to_parent() {
  prepare_socket(kChildDescriptor);
  std::thread(end_with_parent).detach();
  return Connection(kChildDescriptor);
}

bool Connection::send(std::span<const std::uint8_t> bytes, const GoesOn& goes_on) const {
  const auto descriptor = static_cast<int>(handle_);
  return transfer({descriptor, POLLOUT, 0}, kPatienceMilliseconds, bytes.size(), goes_on,
                  [&](std::size_t done) {
                    return ::send(descriptor, &bytes[done], bytes.size() - done, kWithoutSignal);
                  });
}

bool Connection::receive(std::span<std::uint8_t> bytes, const GoesOn& goes_on) const {
  const auto descriptor = static_cast<int>(handle_);
  return transfer(
      {descriptor, POLLIN, 0}, kPatienceMilliseconds, bytes.size(), goes_on,
      [&](std::size_t done) { return recv(descriptor, &bytes[done], bytes.size() - done, 0); });
}

}  // namespace mcsim::sys
