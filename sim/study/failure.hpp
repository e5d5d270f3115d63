#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace mcsim {

inline constexpr std::string_view kErrorKind = "error";
inline constexpr std::string_view kWarningKind = "warning";  ///< The result is kept.
inline constexpr std::string_view kMissingKind = "missing";

/// What went wrong in one call of a user's function. A record holds only its id.
struct Failure {
  std::string kind;
  std::string message;

  /// Never 0, which stands for no failure.
  [[nodiscard]] std::uint64_t id() const;
};

/// By their ids.
using Failures = std::map<std::uint64_t, Failure>;

}  // namespace mcsim
