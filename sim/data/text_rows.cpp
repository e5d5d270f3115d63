#include "sim/data/text_rows.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>

#include "sim/data/cells.hpp"
#include "sim/data/csv_parser.hpp"
#include "sim/data/encoding.hpp"

namespace mcsim {

TextRows::TextRows(const Path& path, const Names& required) : path_(path) {
  std::string text = read_file(path, 1U << 28U);
  try {
    text = to_utf8(std::move(text));
    const CsvLayout layout = detect_layout(text, required);
    names_ = layout.names;
    for (const std::string& name : required) {
      const auto position = match_name(name, names_);
      if (!position) {
        throw InputError(fmt::format("there is no column '{}'; it needs the columns {}", name,
                                     fmt::join(required, ", ")));
      }
      names_[*position] = name;
    }
    for_each_row(text, layout, [this](Fields fields, std::size_t /*line*/) {
      rows_.emplace_back(fields.begin(), fields.end());
    });
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

const std::string& TextRows::text(std::size_t row, const std::string& column) const {
  return rows_[row].at(std::find(names_.begin(), names_.end(), column) - names_.begin());
}

double TextRows::number(std::size_t row, const std::string& column) const {
  const ParsedCell cell = parse_cell(text(row, column));
  if (std::isnan(cell.value) && cell.kind != ParsedCell::Kind::missing) {
    throw InputError(fmt::format("{}: row {}, column '{}': '{:.40}' is not a number; correct it",
                                 path_.string(), row + 1, column, text(row, column)));
  }
  return cell.value;
}

}  // namespace mcsim
