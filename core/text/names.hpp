#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mcsim {

using Names = std::vector<std::string>;

template <class Range>
Names names_of(const Range& items) {
  Names names;
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

template <class Range, class Value>
bool contains(const Range& range, const Value& value) {
  return std::find(range.begin(), range.end(), value) != range.end();
}

inline void add_once(Names& names, const std::string& name) {
  if (!contains(names, name)) names.push_back(name);
}

/// Each name without the spaces at its ends.
Names without_outer_spaces(Names names);

/// Splits at each separator that is outside brackets and backquotes, and trims the pieces.
Names split_list(std::string_view text, char separator = ',');

/// Lowers ASCII and Latin-1 letters in UTF-8 text.
std::string lower_case(std::string_view text);

/// The exact match, or else the only match in another letter case.
std::optional<std::size_t> match_name(std::string_view name, const Names& candidates);

/// "did you mean 'x'?" if a candidate is close, and otherwise the choices.
std::string suggest(std::string_view name, const Names& candidates);

/// What to write for functions that other languages have: their names, apart by spaces, and advice.
using FunctionAdvice = std::vector<std::pair<std::string_view, std::string_view>>;

/// That which is listed for a name in lower case.
std::optional<std::string> advice_for(std::string_view name, const FunctionAdvice& advice);

/// As suggest(), but only a slip of the fingers gets a guess, since functions with like names do
/// unlike things: lag and log, rnorm and pnorm.
std::string suggest_function(std::string_view name, const Names& known,
                             const FunctionAdvice& advice);

/// "a, b, c and 7 more".
std::string list_some(const Names& names, std::size_t most);

/// "10,000".
std::string count_text(std::int64_t count);

/// The text on one line, and a caret under byte `position` on the next.
std::string mark_position(std::string_view text, std::size_t position);

/// Characters in UTF-8 text.
std::size_t display_width(std::string_view text);

}  // namespace mcsim
