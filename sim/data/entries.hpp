#pragma once

#include <optional>
#include <string_view>

#include "core/text/message.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// The words that mean missing in place of the usual ones, if the user gave any.
using MissingWords = std::optional<Names>;

/// For a word that may mean missing.
inline Remedy missing_word_remedy() {
  return {"list it after {}", "na", "empty those cells"};
}

/// What one entry of a text file holds.
struct ParsedEntry {
  enum class Kind {
    missing,         ///< Empty, NA, NaN or a full stop.
    marker,          ///< #N/A, NULL, .a and the like, which mean missing among numbers.
    integer,         ///< Plain digits that a double holds exactly.
    padded,          ///< 007: a number in arithmetic, and otherwise a label.
    long_integer,    ///< Plain digits, more than 15.
    logical,         ///< TRUE or FALSE.
    number,          ///< Any other with no decimal mark.
    point,           ///< 1.5
    comma,           ///< 1,5
    point_or_group,  ///< 1.234, where the point may separate thousands.
    comma_or_group,  ///< 1,234
    infinite,
    formatted,  ///< $5, 12% or 1,234,567
    date,       ///< 2003-01-31
    word,
    count
  };
  Kind kind;
  double value;  ///< NaN unless it is a number.
};

ParsedEntry parse_entry(std::string_view text);

/// The text around a number, as in "3.2 kg" or "EUR 3.20".
struct Quantity {
  std::string_view before;
  std::string_view after;
  bool has_decimals;
};

/// Nothing unless the text is one number with something before or after it.
std::optional<Quantity> parse_quantity(std::string_view text);

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

}  // namespace mcsim
