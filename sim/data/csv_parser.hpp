#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "core/text/names.hpp"

namespace mcsim {

using Fields = std::span<const std::string_view>;

/// Passes each row that is not blank to `visit`, with its cells trimmed and the line on which it
/// starts, until that returns false. Throws InputError on a quote that is never closed.
void parse_csv(std::string_view text, char delimiter,
               const std::function<bool(Fields, std::size_t line)>& visit);

/// Where a delimited file's table is.
struct CsvLayout {
  char delimiter = ',';
  std::size_t header_line = 0;
  Names names;  ///< Empty for a column with no name.
};

/// The header is the early row that has most of the `wanted` names, under any of the delimiters.
CsvLayout detect_layout(std::string_view text, const Names& wanted);

/// Passes each row below the header to `visit`. Throws InputError on a ragged row.
void for_each_row(std::string_view text, const CsvLayout& layout,
                  const std::function<void(Fields, std::size_t line)>& visit);

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

}  // namespace mcsim
