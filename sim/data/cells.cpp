#include "sim/data/cells.hpp"

#include <fast_float/fast_float.h>

#include <cmath>
#include <limits>
#include <optional>
#include <string>

#include "core/text/names.hpp"

namespace mcsim {
namespace {

using Kind = ParsedCell::Kind;
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

std::optional<double> whole_text_as_number(std::string_view text, char decimal_mark) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto read = fast_float::from_chars_advanced(
      text.data(), end, value, fast_float::parse_options(fast_float::general, decimal_mark));
  return read.ptr == end && read.ec != std::errc::invalid_argument ? std::optional(value)
                                                                   : std::nullopt;
}

bool all_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

Kind kind_of_number(std::string_view text, char mark) {
  if (text[0] == '-') text.remove_prefix(1);
  const std::size_t at = text.find(mark);
  if (at == std::string_view::npos) {
    if (text.size() > 15 || !all_digits(text)) return Kind::number;
    return text.size() > 1 && text[0] == '0' ? Kind::padded : Kind::integer;
  }
  const bool may_group = at >= 1 && at <= 3 && text[0] != '0' && text.size() == at + 4 &&
                         all_digits(text.substr(at + 1));
  if (mark == '.') return may_group ? Kind::point_or_group : Kind::point;
  return may_group ? Kind::comma_or_group : Kind::comma;
}

/// Digits dressed up with a currency, a percent sign, brackets or separators of thousands.
bool is_formatted_number(std::string text) {
  for (const std::string_view mark : {"€", "£", "¥", "\xC2\xA0", "\xE2\x80\xAF", "’"}) {
    for (auto at = text.find(mark); at != text.npos; at = text.find(mark))
      text.erase(at, mark.size());
  }
  std::erase_if(text, [](char c) { return contains(std::string_view("$%,.' ()"), c); });
  if (text.starts_with('-')) text.erase(0, 1);
  return !text.empty() && all_digits(text);
}

}  // namespace

ParsedCell parse_cell(std::string_view text) {
  if (text.empty() || text == "." || text == "NA") return {Kind::missing, kNotANumber};
  if (constexpr std::string_view kMinusSign = "−"; text.starts_with(kMinusSign)) {
    return parse_cell("-" + std::string(text.substr(kMinusSign.size())));
  }
  const bool has_plus = text.size() > 1 && text[0] == '+' && text[1] != '-';
  if (has_plus) text.remove_prefix(1);
  for (const char mark : {'.', ','}) {
    const auto value = whole_text_as_number(text, mark);
    if (!value) continue;
    if (std::isinf(*value)) return {Kind::infinite, kNotANumber};
    // "Nan" is somebody's name.
    if (std::isnan(*value)) return {text == "Nan" ? Kind::word : Kind::missing, kNotANumber};
    return {kind_of_number(text, mark), *value};
  }
  if (text.size() <= 5) {
    const std::string word = lower_case(text);
    if (word == "true" || word == "false") return {Kind::number, word == "true" ? 1.0 : 0.0};
  }
  return {is_formatted_number(std::string(text)) ? Kind::formatted : Kind::word, kNotANumber};
}

}  // namespace mcsim
