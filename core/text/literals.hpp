#pragma once

// Numbers and dates, read exactly from text.

#include <optional>
#include <string>
#include <string_view>

namespace mcsim {

/// From here on, a double no longer holds every whole number.
inline constexpr double kFirstInexactWhole = 9007199254740992.0;

bool all_digits(std::string_view text);

/// A finite number such as 999 or 1e-3, with nothing around it.
std::optional<double> parse_plain_number(std::string_view text);

/// The plain digits of a whole number of any length, so "1", "1.0" and "1e+00" all give "1".
/// Nothing for a fraction, and for a code with leading zeros.
std::optional<std::string> whole_number_digits(std::string_view text);

/// Days since 1970-01-01 of "2003-01-31", "2003-01-31 12:30" or "2003-01-31T12:30:05.5Z".
std::optional<double> iso_date_days(std::string_view text);

}  // namespace mcsim
