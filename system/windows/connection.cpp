#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "system/environment.hpp"
#include "system/processes.hpp"
#include "system/windows/win32.hpp"

namespace mcsim::sys {
namespace {

constexpr DWORD kPipeBytes = 1U << 20U;

/// `start(done, count, state)` begins to write or read what follows the bytes that are done.
template <class Start>
bool transfer(HANDLE pipe, DWORD patience, std::size_t size, const Connection::GoesOn& goes_on,
              const Start& start) {
  const OwnedHandle event = checked(CreateEventW(nullptr, TRUE, FALSE, nullptr), "an event");
  for (std::size_t done = 0; done < size;) {
    OVERLAPPED state{};
    state.hEvent = event.get();
    const auto count = static_cast<DWORD>(std::min<std::size_t>(size - done, kPipeBytes));
    if (!start(done, count, &state) && GetLastError() != ERROR_IO_PENDING) return false;
    bool is_wanted = true;
    while (is_wanted && WaitForSingleObject(event.get(), patience) == WAIT_TIMEOUT)
      is_wanted = !goes_on || goes_on();
    if (!is_wanted) CancelIoEx(pipe, &state);
    DWORD moved = 0;
    if (!GetOverlappedResult(pipe, &state, &moved, TRUE) || !is_wanted) return false;
    done += moved;
  }
  return true;
}

}  // namespace

Connection::~Connection() {
  if (handle_ != kNone) CloseHandle(reinterpret_cast<HANDLE>(handle_));
}

// Only a pipe with a name runs both ways. It takes one client, so once that is ours no other
// process can open it.
std::pair<Connection, Connection> Connection::pair() {
  static std::atomic<unsigned> made = 0;
  const std::wstring name = LR"(\\.\pipe\mcsim-)" + std::to_wstring(GetCurrentProcessId()) + L'-' +
                            std::to_wstring(made++);
  OwnedHandle server = checked(
      CreateNamedPipeW(
          name.c_str(), PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE,
          PIPE_TYPE_BYTE | PIPE_REJECT_REMOTE_CLIENTS, 1, kPipeBytes, kPipeBytes, 0, nullptr),
      "a pipe");
  OwnedHandle client = checked(CreateFileW(name.c_str(), GENERIC_READ | GENERIC_WRITE, 0, nullptr,
                                           OPEN_EXISTING, FILE_FLAG_OVERLAPPED, nullptr),
                               "a pipe");
  return {Connection(reinterpret_cast<Handle>(server.release())),
          Connection(reinterpret_cast<Handle>(client.release()))};
}

// The parent's job object sees to the killing.
Connection Connection::to_parent() {
  const std::string number = environment_variable(kConnectionVariable).value_or("-1");
  const Handle handle = std::strtoll(number.c_str(), nullptr, 10);
  SetHandleInformation(reinterpret_cast<HANDLE>(handle), HANDLE_FLAG_INHERIT, 0);
  return Connection(handle);
}

bool Connection::send(std::span<const std::uint8_t> bytes, const GoesOn& goes_on) const {
  auto* pipe = reinterpret_cast<HANDLE>(handle_);
  return transfer(pipe, kPatienceMilliseconds, bytes.size(), goes_on,
                  [&](std::size_t done, DWORD count, OVERLAPPED* state) {
                    return WriteFile(pipe, &bytes[done], count, nullptr, state) != 0;
                  });
}

bool Connection::receive(std::span<std::uint8_t> bytes, const GoesOn& goes_on) const {
  auto* pipe = reinterpret_cast<HANDLE>(handle_);
  return transfer(pipe, kPatienceMilliseconds, bytes.size(), goes_on,
                  [&](std::size_t done, DWORD count, OVERLAPPED* state) {
                    return ReadFile(pipe, &bytes[done], count, nullptr, state) != 0;
                  });
}

}  // namespace mcsim::sys
