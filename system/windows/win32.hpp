#pragma once

// Windows' own header, and what each of its users here needs.

#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <memory>
#include <string>
#include <string_view>
#include <system_error>

namespace mcsim::sys {

/// UTF-16 from UTF-8, and back. What is not valid becomes U+FFFD.
inline std::wstring widened(std::string_view text) {
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), static_cast<int>(text.size()),
                                  wide.data(), static_cast<int>(wide.size())));
  return wide;
}
inline std::string narrowed(std::wstring_view wide) {
  std::string text(3 * wide.size(), '\0');
  text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()),
                                  text.data(), static_cast<int>(text.size()), nullptr, nullptr));
  return text;
}

struct CloseWindowsHandle {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using OwnedHandle = std::unique_ptr<void, CloseWindowsHandle>;

[[noreturn]] inline void throw_last_error(const std::string& subject) {
  throw std::system_error(static_cast<int>(GetLastError()), std::system_category(), subject);
}

/// Calls fail with one or the other of two values.
inline OwnedHandle checked(HANDLE handle, const std::string& subject) {
  if (handle == nullptr || handle == INVALID_HANDLE_VALUE) throw_last_error(subject);
  return OwnedHandle(handle);
}

/// Tells a child process the handle of its end of the connection.
inline constexpr const char* kConnectionVariable = "MCSIM_PARENT_CONNECTION";

}  // namespace mcsim::sys
