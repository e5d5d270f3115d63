#include "sim/data/data_file.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/limits.hpp"
#include "sim/data/column_reader.hpp"
#include "sim/data/csv_parser.hpp"
#include "sim/data/encoding.hpp"

namespace mcsim {
namespace {

class DelimitedFile : public DataFile {
 public:
  DelimitedFile(std::string text, const Names& wanted)
      : text_(std::move(text)), layout_(detect_layout(text_, wanted)) {
    const std::string& first = layout_.names[0];
    if (layout_.names.size() == 1 && wanted.size() > 1 && first.find_first_of(" |") != first.npos) {
      throw InputError(
          fmt::format("its first row reads as one column, '{:.60}'; separate the "
                      "columns by commas, semicolons or tabs",
                      first));
    }
  }

  [[nodiscard]] const Names& names() const override { return layout_.names; }

  Table read(const std::vector<ColumnUse>& uses, Names& notes) const override {
    std::vector<ColumnReader> readers(uses.begin(), uses.end());
    std::vector<std::size_t> positions;
    positions.reserve(uses.size());
    for (const ColumnUse& use : uses) positions.push_back(position_of(use.name));

    Index rows = 0;
    for_each_row(text_, layout_, [&](Fields fields, std::size_t line) {
      require_table_fits(++rows, uses.size());
      for (std::size_t c = 0; c < readers.size(); ++c) readers[c].add(fields[positions[c]], line);
    });
    const bool decimal_commas = std::any_of(
        readers.begin(), readers.end(), [](auto& reader) { return reader.has_decimal_commas(); });
    std::vector<std::size_t> labelled;
    for (std::size_t c = 0; c < readers.size(); ++c) {
      readers[c].check(decimal_commas);
      if (readers[c].needs_labels()) labelled.push_back(c);
    }
    // Labels take a second pass, so that columns of numbers never keep their text.
    if (!labelled.empty()) {
      for_each_row(text_, layout_, [&](Fields fields, std::size_t /*line*/) {
        for (const std::size_t c : labelled) readers[c].add_label(fields[positions[c]]);
      });
    }
    Table table(rows);
    for (ColumnReader& reader : readers) table.add(reader.finish(notes));
    return table;
  }

 private:
  std::string text_;
  CsvLayout layout_;
};

}  // namespace

std::size_t DataFile::position_of(const std::string& name) const {
  if (std::count(names().begin(), names().end(), name) > 1) {
    throw InputError(fmt::format("two columns are named '{}'; rename one", name));
  }
  return std::find(names().begin(), names().end(), name) - names().begin();
}

std::unique_ptr<DataFile> open_data(std::string bytes, const Names& wanted) {
  if (is_stata(bytes)) return open_stata(std::move(bytes));
  return std::make_unique<DelimitedFile>(to_utf8(std::move(bytes)), wanted);
}

void require_table_fits(std::size_t rows, std::size_t columns) {
  if (16 * static_cast<double>(rows) * static_cast<double>(columns) <= kMemoryLimit) return;
  throw InputError(
      fmt::format("{} rows of the {} columns in use are past the memory limit of "
                  "{:.0f} GiB; use fewer rows or columns",
                  rows, columns, kMemoryLimit / kGibibyte));
}

}  // namespace mcsim
