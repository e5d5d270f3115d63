#include "sim/data/data_file.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "sim/base/keys.hpp"
#include "sim/data/gzip.hpp"
#include "sim/data/table_reader.hpp"

namespace mcsim {
namespace {

void make_fit_for_designs(Column& column) {
  for (Index i = 0; i < std::max(column.values.size(), std::ssize(column.labels.codes)); ++i) {
    if (!column.is_missing(i)) continue;
    throw InputError(
        fmt::format("the column '{}' lacks {} value(s), the first in row {}; a design needs "
                    "complete rows, so drop or fill them in the file",
                    column.name, column.missing_count(), i + 1));
  }
  if (column.type != Column::Type::single_precision) return;
  // The decimal that was typed, so that x == 0.1 holds where the user expects it.
  for (double& value : column.values)
    value = parse_entry(fmt::format("{}", static_cast<float>(value))).value;
  column.type = Column::Type::plain;
}

}  // namespace

std::vector<ColumnUse> uses_among(const Names& names, const std::vector<ColumnUse>& uses) {
  const bool wants_all = contains(names_of(uses), ".");
  std::vector<ColumnUse> all;
  for (const std::string& name : names)
    all.push_back({.name = name, .as_value = wants_all, .as_term = wants_all});
  for (const ColumnUse& use : uses) {
    const auto position = match_name(use.name, names);
    if (!position) continue;
    for (const auto way :
         {&ColumnUse::as_value, &ColumnUse::as_label, &ColumnUse::as_term, &ColumnUse::as_group}) {
      all[*position].*way |= use.*way;
    }
  }
  std::erase_if(all, [](const ColumnUse& use) { return !use.as_value && !use.as_label; });
  return all;
}

DataFile read_data_file(const Path& path, const std::vector<ColumnUse>& uses, const Names& hidden) {
  std::string bytes = read_file(path, kLargestDataFile);
  try {
    bytes = without_gzip(std::move(bytes), kLargestDataFile);
    DataFile file{.table = Table(), .names = {}, .digest = digest(bytes), .warnings = {}};
    Reading reading;
    reading.front = Front::package;  // no front has an option for a design's missing words
    const auto reader = open_data(std::move(bytes), names_of(uses), reading);
    for (const std::string& name : reader->names()) {
      if (contains(hidden, name)) {
        reading.warnings.push_back(fmt::format(
            "its column '{}' is not used, since the design gives that name another meaning", name));
      } else if (!name.empty()) {
        file.names.push_back(name);
      }
    }
    std::vector<ColumnUse> of_file = uses;
    std::erase_if(of_file, [&](const ColumnUse& use) { return contains(hidden, use.name); });
    of_file = uses_among(file.names, of_file);
    if (of_file.empty()) {
      throw InputError(
          fmt::format("the design uses none of its columns, which are {}; name one in a variable "
                      "or the formula",
                      list_some(file.names, 20)));
    }
    file.table = reader->read(of_file, {}, reading);
    if (reading.merges_near_values) file.digest = digest(file.digest + " merged");
    if (file.table.rows() < 2)
      throw InputError("it has fewer than two rows of data; give a design more");
    for (Column& column : file.table.columns()) make_fit_for_designs(column);
    for (const std::string& warning : reading.warnings)
      file.warnings.push_back(path.string() + ": " + warning);
    return file;
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + message_of(error).worded(Front::package));
  }
}

}  // namespace mcsim
