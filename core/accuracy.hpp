#pragma once

#include <string>
#include <string_view>

namespace mcsim {

/// The relative error past which a result is undefined.
inline constexpr double kSixDigits = 1e-6;

inline constexpr std::string_view kLostDigits = "rounding leaves it fewer than six digits";

/// The reason for such a result.
inline std::string lost_digits(std::string_view alternative) {
  return std::string(kLostDigits)
      .append(", as extreme weights or leverages can; use ")
      .append(alternative);
}

/// Whether values keep, to six digits, the bounds that they would keep exactly.
template <class Values>
bool lie_between(const Values& values, double least, double most) {
  return (values.array() >= least * (1 - kSixDigits) && values.array() <= most * (1 + kSixDigits))
      .all();
}

}  // namespace mcsim
