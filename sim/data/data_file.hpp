#pragma once

#include "core/formula/column_uses.hpp"
#include "core/formula/table.hpp"
#include "sim/base/files.hpp"

namespace mcsim {

/// The columns of a file that a design takes its regressors from.
struct DataFile {
  Table table;  ///< Those that are used; none has a missing value.
  Names names;  ///< All that can be used.
  std::string digest;
  Names warnings;
};

/// Those of `uses` that are among the `names`, or all of those if one is ".".
std::vector<ColumnUse> uses_among(const Names& names, const std::vector<ColumnUse>& uses);

/// Reads those of `uses` that the file has, or all if one is ".". Columns named in `hidden` are
/// left out, with a warning. Throws InputError that names the file.
DataFile read_data_file(const Path& path, const std::vector<ColumnUse>& uses, const Names& hidden);

}  // namespace mcsim
