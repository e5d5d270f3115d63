#include <fmt/format.h>
#include <readstat.h>

#include <cmath>
#include <cstring>
#include <map>
#include <mcsim/error.hpp>

#include "sim/data/column_reader.hpp"
#include "sim/data/csv_parser.hpp"
#include "sim/data/data_file.hpp"

namespace mcsim {
namespace {

struct StataColumn {
  bool is_text = false;
  std::string label_set;
  std::vector<double> numbers;
  Names texts;
};

/// One pass of ReadStat over bytes in memory. It keeps the values of the `wanted` columns only.
class StataPass {
 public:
  StataPass(std::string_view bytes, const Names& wanted) : bytes_(bytes), wanted_(wanted) {
    const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> parser(
        readstat_parser_init(), readstat_parser_free);
    readstat_set_open_handler(parser.get(), [](const char*, void*) { return 0; });
    readstat_set_close_handler(parser.get(), [](void*) { return 0; });
    readstat_set_seek_handler(parser.get(), seek);
    readstat_set_read_handler(parser.get(), read);
    readstat_set_update_handler(
        parser.get(), [](long, readstat_progress_handler, void*, void*) { return READSTAT_OK; });
    readstat_set_io_ctx(parser.get(), this);
    readstat_set_metadata_handler(parser.get(), on_metadata);
    readstat_set_variable_handler(parser.get(), on_variable);
    if (!wanted.empty()) {
      readstat_set_value_handler(parser.get(), on_value);
      readstat_set_value_label_handler(parser.get(), on_label);
    }
    if (const auto error = readstat_parse_dta(parser.get(), "", this); error != READSTAT_OK) {
      throw InputError(
          fmt::format("this Stata file cannot be read ({}); copy it again, or save it as CSV",
                      readstat_error_message(error)));
    }
  }

  Index rows = 0;
  Names names;
  std::vector<StataColumn> columns;
  std::map<std::string, std::map<double, std::string>> label_sets;

 private:
  static StataPass& self(void* context) { return *static_cast<StataPass*>(context); }

  static readstat_off_t seek(readstat_off_t offset, readstat_io_flags_t whence, void* context) {
    StataPass& pass = self(context);
    const readstat_off_t size = std::ssize(pass.bytes_);
    const readstat_off_t from = whence == READSTAT_SEEK_SET   ? 0
                                : whence == READSTAT_SEEK_CUR ? pass.at_
                                                              : size;
    if (offset < -from || offset > size - from) return -1;
    return pass.at_ = from + offset;
  }

  static ssize_t read(void* buffer, std::size_t wanted, void* context) {
    StataPass& pass = self(context);
    const auto count =
        static_cast<ssize_t>(pass.bytes_.copy(static_cast<char*>(buffer), wanted, pass.at_));
    pass.at_ += count;
    return count;
  }

  static int on_metadata(readstat_metadata_t* metadata, void* context) noexcept {
    self(context).rows = readstat_get_row_count(metadata);
    return READSTAT_HANDLER_OK;
  }

  static int on_variable(int /*index*/, readstat_variable_t* variable, const char* labels,
                         void* context) noexcept {
    StataPass& pass = self(context);
    const char* name = readstat_variable_get_name(variable);
    pass.names.emplace_back(name == nullptr ? "" : name);
    pass.columns.push_back(
        {readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING,
         labels == nullptr ? "" : labels,
         {},
         {}});
    return contains(pass.wanted_, pass.names.back()) ? READSTAT_HANDLER_OK
                                                     : READSTAT_HANDLER_SKIP_VARIABLE;
  }

  static int on_value(int /*row*/, readstat_variable_t* variable, readstat_value_t value,
                      void* context) noexcept {
    StataColumn& column = self(context).columns[readstat_variable_get_index(variable)];
    if (column.is_text) {
      const char* text = readstat_string_value(value);
      column.texts.emplace_back(trimmed(text == nullptr ? "" : text));
    } else {
      const bool missing = readstat_value_is_missing(value, variable) != 0;
      column.numbers.push_back(missing ? std::nan("") : readstat_double_value(value));
    }
    return READSTAT_HANDLER_OK;
  }

  static int on_label(const char* set, readstat_value_t value, const char* label,
                      void* context) noexcept {
    if (const double code = readstat_double_value(value); !std::isnan(code) && label != nullptr) {
      self(context).label_sets[set][code] = label;
    }
    return READSTAT_HANDLER_OK;
  }

  std::string_view bytes_;
  const Names& wanted_;
  readstat_off_t at_ = 0;
};

/// If all its values are labelled it is a factor, with levels in the order of their codes.
Column numeric_stata_column(const std::string& name, const std::vector<double>& numbers,
                            const std::map<double, std::string>& labels) {
  Column column{name, Eigen::ArrayXd::Map(numbers.data(), std::ssize(numbers))};
  std::map<double, int> codes;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (std::isinf(numbers[i])) {
      throw InputError(
          fmt::format("row {}, column '{}' is infinite; make it missing", i + 1, name));
    }
  }
  for (const double number : numbers) {
    if (std::isnan(number)) continue;
    if (!labels.contains(number)) return column;
    codes[number];
  }
  for (auto& [number, code] : codes) {
    code = static_cast<int>(column.labels.levels.size());
    const std::string& label = labels.at(number);
    const bool repeated = contains(column.labels.levels, label);
    column.labels.levels.push_back(repeated ? fmt::format("{}({})", label, number) : label);
  }
  for (const double number : numbers) {
    column.labels.codes.push_back(std::isnan(number) ? -1 : codes[number]);
  }
  column.is_factor = true;
  return column;
}

/// Strings are read as the cells of a text file are, so numbers kept as text are numbers.
Column text_stata_column(const ColumnUse& use, const Names& texts, Names& notes) {
  ColumnReader reader(use);
  for (const std::string& text : texts) reader.add(text, 0);
  reader.check(reader.has_decimal_commas());
  if (reader.needs_labels()) {
    for (const std::string& text : texts) reader.add_label(text);
  }
  return reader.finish(notes);
}

class StataFile : public DataFile {
 public:
  explicit StataFile(std::string bytes) : bytes_(std::move(bytes)) {
    const Names none;
    StataPass pass(bytes_, none);
    names_ = std::move(pass.names);
    rows_ = pass.rows;
  }

  [[nodiscard]] const Names& names() const override { return names_; }

  Table read(const std::vector<ColumnUse>& uses, Names& notes) const override {
    require_table_fits(rows_, uses.size());
    const Names wanted = names_of(uses);
    StataPass pass(bytes_, wanted);
    Table table(rows_);
    for (const ColumnUse& use : uses) {
      const StataColumn& column = pass.columns[position_of(use.name)];
      if (std::ssize(column.texts) + std::ssize(column.numbers) != rows_) {
        throw InputError("this Stata file has fewer rows than it says; copy it again");
      }
      table.add(column.is_text ? text_stata_column(use, column.texts, notes)
                               : numeric_stata_column(use.name, column.numbers,
                                                      pass.label_sets[column.label_set]));
    }
    return table;
  }

 private:
  std::string bytes_;
  Names names_;
  Index rows_ = 0;
};

}  // namespace

bool is_stata(std::string_view bytes) {
  // Before Stata 13: the format's number, the byte order, and a 1.
  return bytes.starts_with("<stata_dta>") ||
         (bytes.size() > 3 && bytes[0] >= 104 && bytes[0] <= 115 &&
          (bytes[1] == 1 || bytes[1] == 2) && bytes[2] == 1);
}

std::unique_ptr<DataFile> open_stata(std::string bytes) {
  return std::make_unique<StataFile>(std::move(bytes));
}

}  // namespace mcsim
