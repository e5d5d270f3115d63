#include "system/environment.hpp"

#include <cstdlib>
#ifdef __GLIBC__
#include <gnu/libc-version.h>
#endif

namespace mcsim::sys {

std::optional<std::string> environment_variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? std::nullopt : std::optional<std::string>(value);
}

bool has_precise_exponentials() {
#ifdef __GLIBC__
  // The version that runs, since a wheel is compiled against an older one.
  char* dot = nullptr;
  const long major = std::strtol(gnu_get_libc_version(), &dot, 10);
  return major > 2 || (major == 2 && std::strtol(dot + 1, nullptr, 10) >= 28);
#else
  return false;
#endif
}

}  // namespace mcsim::sys
