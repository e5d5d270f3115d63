#pragma once

#include <memory>

#include "core/formula/column_uses.hpp"
#include "core/formula/table.hpp"
#include "core/model/reading.hpp"
#include "sim/data/entries.hpp"
#include "sim/data/lent_table.hpp"

namespace mcsim {

/// A table of data in some format. Errors are InputError, without the file's name.
class TableReader {
 public:
  virtual ~TableReader() = default;
  /// Empty for a column with no name.
  [[nodiscard]] virtual const Names& names() const = 0;
  /// Reads only these columns.
  virtual Table read(const std::vector<ColumnUse>& uses, const MissingWords& missing,
                     Reading& reading) const = 0;

 protected:
  /// Throws InputError if two columns have the name.
  [[nodiscard]] std::size_t position_of(const std::string& name) const;
};

inline constexpr std::size_t kLargestDataFile = std::size_t{4} << 30U;

/// Tells the format by the content. `wanted` names help to find a text file's header.
std::unique_ptr<TableReader> open_data(std::string bytes, const Names& wanted, Reading& reading);

bool is_stata(std::string_view bytes);
std::unique_ptr<TableReader> open_stata(std::string bytes, Reading& reading);

std::unique_ptr<TableReader> open_table(LentTable table);

/// Throws InputError if a table of this size is past the memory limit.
void require_table_fits(std::size_t rows, std::size_t columns);

}  // namespace mcsim
