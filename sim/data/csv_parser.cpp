#include "sim/data/csv_parser.hpp"

#include <csv.h>
#include <fmt/format.h>

#include <mcsim/error.hpp>
#include <set>
#include <tuple>

namespace mcsim {
namespace {

/// Collects libcsv's fields into rows. Nothing is thrown through the C library.
class RowReader {
 public:
  explicit RowReader(char delimiter) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, static_cast<unsigned char>(delimiter));
    csv_set_blk_size(&parser_, 1U << 16U);
  }
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;
  ~RowReader() { csv_free(&parser_); }

  /// `line` has at most one line end, at its end. Returns whether a row is complete.
  bool feed(std::string_view line) {
    if (csv_parse(&parser_, line.data(), line.size(), on_field, on_row, this) != line.size()) {
      throw std::bad_alloc();
    }
    return complete_;
  }
  /// False inside quotes.
  bool finish() {
    csv_set_opts(&parser_, CSV_STRICT | CSV_STRICT_FINI);
    return csv_fini(&parser_, on_field, on_row, this) == 0;
  }

  /// The complete row, valid until the next is fed; empty if it is blank.
  Fields take() {
    fields_.clear();
    bool blank = true;
    for (std::size_t i = 0, start = 0; i < ends_.size(); start = ends_[i++]) {
      fields_.push_back(trimmed({bytes_.data() + start, ends_[i] - start}));
      blank = blank && fields_.back().empty();
    }
    ends_.clear();
    complete_ = false;
    return blank ? Fields() : Fields(fields_);
  }

 private:
  static void on_field(void* data, std::size_t size, void* self) noexcept {
    auto& reader = *static_cast<RowReader*>(self);
    if (reader.ends_.empty()) reader.bytes_.clear();
    if (size > 0) reader.bytes_.append(static_cast<const char*>(data), size);
    reader.ends_.push_back(reader.bytes_.size());
  }
  static void on_row(int /*terminator*/, void* self) noexcept {
    static_cast<RowReader*>(self)->complete_ = true;
  }

  csv_parser parser_{};
  std::string bytes_;
  std::vector<std::size_t> ends_;
  std::vector<std::string_view> fields_;
  bool complete_ = false;
};

struct SampledRow {
  Names cells;
  std::size_t line;
};

std::vector<SampledRow> sample_rows(std::string_view text, char delimiter) {
  constexpr std::size_t kSampledRows = 100;
  constexpr std::size_t kSampledBytes = 1U << 22U;
  std::vector<SampledRow> rows;
  try {
    parse_csv(text.substr(0, kSampledBytes), delimiter, [&](Fields fields, std::size_t line) {
      rows.push_back({{fields.begin(), fields.end()}, line});
      return rows.size() < kSampledRows;
    });
  } catch (const InputError&) {
    // The delimiter may be wrong; if it is right, reading the table reports the fault.
  }
  if (text.size() > kSampledBytes && rows.size() > 1) rows.pop_back();  // it may be cut short
  return rows;
}

/// R's write.table() gives no header cell to its row names, which are distinct words or rising
/// whole numbers.
bool has_unnamed_row_names(std::span<const SampledRow> rows, std::size_t names) {
  std::set<std::string> seen;
  std::pair<std::size_t, std::string> previous;
  bool fills_last_cell = false;
  for (const SampledRow& row : rows) {
    const std::string& first = row.cells[0];
    if (row.cells.size() != names + 1 || !seen.insert(first).second) return false;
    fills_last_cell = fills_last_cell || !row.cells.back().empty();
    if (first.find_first_not_of("+-.0123456789") != std::string::npos) continue;
    const std::pair number{first.size(), first};
    if (first.find_first_of("+-.") != std::string::npos || number < previous) return false;
    previous = number;
  }
  return fills_last_cell && rows.size() > 2;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  const auto is_space = [](char c) { return c == ' ' || c == '\t'; };
  while (!text.empty() && (is_space(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_space(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_space(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  }
  return text;
}

void parse_csv(std::string_view text, char delimiter,
               const std::function<bool(Fields, std::size_t)>& visit) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file
  RowReader reader(delimiter);
  std::size_t row_line = 0;
  std::size_t feed = text.find('\n');
  for (std::size_t at = 0, line = 1; at < text.size(); ++line) {
    if (feed < at) feed = text.find('\n', at);
    std::size_t end = std::min(feed, text.size() - 1);
    if (const auto carriage = text.substr(at, end - at).find('\r'); carriage != text.npos) {
      if (at + carriage + 1 != feed) end = at + carriage;
    }
    const std::string_view piece = text.substr(at, end + 1 - at);
    at = end + 1;
    if (row_line == 0 && piece.find_first_not_of(" \r\n") != text.npos) row_line = line;
    if (!reader.feed(piece)) continue;
    if (const Fields row = reader.take(); !row.empty() && !visit(row, row_line)) return;
    row_line = 0;
  }
  if (!reader.finish()) {
    throw InputError(
        fmt::format("line {}: a quote is opened and never closed; close or remove it", row_line));
  }
  if (const Fields row = reader.take(); !row.empty()) visit(row, row_line);
}

CsvLayout detect_layout(std::string_view text, const Names& wanted) {
  std::set<std::string> lowered;
  for (const std::string& name : wanted) lowered.insert(lower_case(name));
  CsvLayout layout;
  std::tuple<std::size_t, std::size_t, bool> best{0, 0, false};
  for (const char delimiter : {',', ';', '\t'}) {
    const std::vector<SampledRow> rows = sample_rows(text, delimiter);
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const Names& cells = rows[r].cells;
      std::set<std::string> found;
      std::size_t filled = 0;
      for (const std::string& cell : cells) {
        if (lowered.contains(lower_case(cell))) found.insert(lower_case(cell));
        // Names tell a header from the rows of numbers below it.
        if (cell.find_first_not_of("+-.,eE0123456789") != std::string::npos) ++filled;
      }
      const std::tuple score{found.size(), filled, true};
      if (score <= best) continue;
      best = score;
      layout = {delimiter, rows[r].line, cells};
      if (has_unnamed_row_names(std::span(rows).subspan(r + 1), cells.size())) {
        layout.names.insert(layout.names.begin(), "");
      }
    }
  }
  if (layout.names.empty()) {
    parse_csv(text, ',', [](Fields, std::size_t) { return false; });
    throw InputError("the file is empty; it needs a row of column names and rows of data");
  }
  return layout;
}

void for_each_row(std::string_view text, const CsvLayout& layout,
                  const std::function<void(Fields, std::size_t)>& visit) {
  std::size_t named = layout.names.size();
  while (named > 0 && layout.names[named - 1].empty()) --named;
  std::size_t row = 0;
  std::size_t usual = 0;
  parse_csv(text, layout.delimiter, [&](Fields fields, std::size_t line) {
    if (line <= layout.header_line) return true;
    if (++row == 1) usual = fields.size();
    // Empty cells past the header are harmless if every row has them; in one row they may be the
    // sign of a stray delimiter.
    const auto extra = fields.subspan(std::min(fields.size(), layout.names.size()));
    const bool spills =
        std::any_of(extra.begin(), extra.end(), [](auto cell) { return !cell.empty(); });
    if (fields.size() < named || spills || (!extra.empty() && fields.size() != usual)) {
      throw InputError(
          fmt::format("row {} (line {}) is ragged: it has {} cells, and the header {}; give each "
                      "row a cell for "
                      "every column, and put quotes around cells that contain the separator",
                      row, line, fields.size(), layout.names.size()));
    }
    visit(fields, line);
    return true;
  });
}

}  // namespace mcsim
