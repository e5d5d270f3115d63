#pragma once

#include <memory>

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"
#include "sim/files/files.hpp"

namespace mcsim {

/// A table of data in some format. Errors are InputError, without the file's name.
class DataFile {
 public:
  virtual ~DataFile() = default;
  /// Empty for a column with no name.
  [[nodiscard]] virtual const Names& names() const = 0;
  /// Reads only these columns. `notes` gets what the user should know of how they were read.
  virtual Table read(const std::vector<ColumnUse>& uses, Names& notes) const = 0;

 protected:
  /// Throws InputError if two columns have the name.
  [[nodiscard]] std::size_t position_of(const std::string& name) const;
};

inline constexpr std::size_t kLargestDataFile = std::size_t{4} << 30U;

/// Tells the format by the content. `wanted` names help to find a text file's header.
std::unique_ptr<DataFile> open_data(std::string bytes, const Names& wanted);

bool is_stata(std::string_view bytes);
std::unique_ptr<DataFile> open_stata(std::string bytes);

/// Throws InputError if a table of this size is past the memory limit.
void require_table_fits(std::size_t rows, std::size_t columns);

}  // namespace mcsim
