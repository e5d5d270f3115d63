#pragma once

#include <functional>
#include <span>
#include <string_view>

namespace mcsim {

using CsvFields = std::span<const std::string_view>;

struct CsvRow {
  CsvFields entries;  ///< Trimmed.
  std::size_t line;
  std::size_t last_line;
  std::string_view text;  ///< As it stands in the file.
};

/// Passes each row that is not blank to `visit`, until that returns false. Throws InputError on a
/// quote that is never closed.
void parse_csv(std::string_view text, char delimiter,
               const std::function<bool(const CsvRow&)>& visit);

/// The quotes that neither open an entry, close one, nor are doubled inside one.
std::size_t count_quote_faults(std::string_view text, char delimiter);

}  // namespace mcsim
