#include "system/environment.hpp"

#include "system/windows/win32.hpp"

namespace mcsim::sys {

// Not by getenv(), whose copy misses what a host sets through another C library.
std::optional<std::string> environment_variable(const std::string& name) {
  const std::wstring wide_name = widened(name);
  const DWORD size = GetEnvironmentVariableW(wide_name.c_str(), nullptr, 0);
  if (size == 0) return std::nullopt;
  std::wstring value(size, L'\0');
  value.resize(GetEnvironmentVariableW(wide_name.c_str(), value.data(), size));
  return narrowed(value);
}

bool has_precise_exponentials() {
  return false;
}

}  // namespace mcsim::sys
