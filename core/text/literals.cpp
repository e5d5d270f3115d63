#include "core/text/literals.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

namespace mcsim {
namespace {

/// Removes a sign, and tells whether it was a minus.
bool take_sign(std::string_view& text) {
  for (const std::string_view sign : {"-", "−", "+"}) {
    if (!text.starts_with(sign)) continue;
    text.remove_prefix(sign.size());
    return sign != "+";
  }
  return false;
}

int small_number(std::string_view digits) {
  int value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

/// Whether the text starts as the pattern does, in which 0 stands for any digit.
bool starts_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::equal(pattern.begin(), pattern.end(), text.begin(), [](char wanted, char c) {
           return wanted == '0' ? c >= '0' && c <= '9' : c == wanted;
         });
}

std::optional<double> seconds_of_day(std::string_view text) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (!starts_like(text, "00:00")) return std::nullopt;
  double seconds = 0;
  if (text.size() > 5) {
    const char* end = text.data() + text.size();
    if (!starts_like(text, "00:00:00") ||
        fast_float::from_chars(text.data() + 6, end, seconds, fast_float::chars_format::fixed)
                .ptr != end) {
      return std::nullopt;
    }
  }
  const int hours = small_number(text.substr(0, 2));
  const int minutes = small_number(text.substr(3, 2));
  if (hours > 23 || minutes > 59 || seconds >= 61) return std::nullopt;
  return 3600 * hours + 60 * minutes + seconds;
}

}  // namespace

bool all_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto read = fast_float::from_chars(text.data(), end, value);
  if (read.ptr != end || read.ec != std::errc() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<std::string> whole_number_digits(std::string_view text) {
  const bool negative = take_sign(text);
  int exponent = 0;
  if (const std::size_t e = text.find_first_of("eE"); e != text.npos) {
    std::string_view power = text.substr(e + 1);
    const bool below_one = take_sign(power);
    if (power.empty() || power.size() > 3 || !all_digits(power)) return std::nullopt;
    exponent = below_one ? -small_number(power) : small_number(power);
    text = text.substr(0, e);
  }
  const std::size_t mark = std::min(text.find_first_of(".,"), text.size());
  const std::string_view fraction = text.substr(std::min(mark + 1, text.size()));
  std::string digits = std::string(text.substr(0, mark)).append(fraction);
  if (digits.empty() || !all_digits(digits) || (mark > 1 && text[0] == '0')) return std::nullopt;

  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) return "0";
  const std::ptrdiff_t length = std::ssize(digits) + exponent - std::ssize(fraction);
  if (length <= static_cast<std::ptrdiff_t>(digits.find_last_not_of('0'))) return std::nullopt;
  digits.resize(length, '0');
  return negative ? "-" + digits : digits;
}

std::optional<double> iso_date_days(std::string_view text) {
  namespace chrono = std::chrono;
  constexpr std::string_view kDate = "0000-00-00";
  if (!starts_like(text, kDate)) return std::nullopt;
  const auto date = chrono::year(small_number(text.substr(0, 4))) /
                    small_number(text.substr(5, 2)) / small_number(text.substr(8, 2));
  if (!date.ok()) return std::nullopt;
  const auto days = static_cast<double>(chrono::sys_days(date).time_since_epoch().count());
  if (text.size() == kDate.size()) return days;
  if (text[kDate.size()] != ' ' && text[kDate.size()] != 'T') return std::nullopt;
  const auto seconds = seconds_of_day(text.substr(kDate.size() + 1));
  return seconds ? std::optional(days + *seconds / 86400) : std::nullopt;
}

}  // namespace mcsim
