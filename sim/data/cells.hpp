#pragma once

#include <string_view>

namespace mcsim {

/// What one cell of a text file holds.
struct ParsedCell {
  enum class Kind {
    missing,
    integer,         ///< Plain digits that a double holds exactly.
    padded,          ///< 007: a number in arithmetic, and otherwise a label.
    number,          ///< Any other with no decimal mark, TRUE and FALSE among them.
    point,           ///< 1.5
    comma,           ///< 1,5
    point_or_group,  ///< 1.234, where the point may separate thousands.
    comma_or_group,  ///< 1,234
    infinite,
    formatted,  ///< $5, 12% or 1,234,567
    word,
    count
  };
  Kind kind;
  double value;  ///< NaN unless it is a number.
};

ParsedCell parse_cell(std::string_view text);

}  // namespace mcsim
