#include "sim/data/csv_parser.hpp"

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <mcsim/error.hpp>
#include <utility>
#include <vector>

#include "sim/data/entries.hpp"

namespace mcsim {
namespace {

/// Collects libcsv's fields into rows. Nothing is thrown through the C library.
class RowReader {
 public:
  explicit RowReader(char delimiter) : delimiter_(delimiter) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, static_cast<unsigned char>(delimiter));
    csv_set_blk_size(&parser_, 1U << 16U);
  }
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;
  ~RowReader() { csv_free(&parser_); }

  /// `line` has at most one line end, at its end. Returns whether a row is complete.
  bool feed(std::string_view line) {
    if (state_ == State::empty && line.find('"') == line.npos) return split(line);
    state_ = State::parsing;
    if (csv_parse(&parser_, line.data(), line.size(), on_field, on_row, this) != line.size()) {
      throw std::bad_alloc();
    }
    return state_ == State::parsed;
  }
  /// False inside quotes.
  bool finish() {
    csv_set_opts(&parser_, CSV_STRICT | CSV_STRICT_FINI);
    return csv_fini(&parser_, on_field, on_row, this) == 0;
  }

  /// The complete row, valid until the next is fed; empty if it is blank.
  CsvFields take() {
    if (std::exchange(state_, State::empty) != State::split) fields_.clear();
    for (std::size_t i = 0, start = 0; i < ends_.size(); start = ends_[i++])
      fields_.push_back(trimmed({bytes_.data() + start, ends_[i] - start}));
    ends_.clear();
    const bool blank = std::ranges::all_of(fields_, [](auto field) { return field.empty(); });
    return blank ? CsvFields() : CsvFields(fields_);
  }

 private:
  enum class State : std::uint8_t { empty, parsing, parsed, split };

  /// A row without quotes needs no parser, and no copy.
  bool split(std::string_view line) {
    while (line.ends_with('\n') || line.ends_with('\r')) line.remove_suffix(1);
    fields_.clear();
    for (std::size_t start = 0, end = 0; end != line.npos; start = end + 1) {
      end = line.find(delimiter_, start);
      fields_.push_back(trimmed(line.substr(start, end - start)));
    }
    state_ = State::split;
    return true;
  }

  static void on_field(void* data, std::size_t size, void* self) noexcept {
    auto& reader = *static_cast<RowReader*>(self);
    if (reader.ends_.empty()) reader.bytes_.clear();
    if (size > 0) reader.bytes_.append(static_cast<const char*>(data), size);
    reader.ends_.push_back(reader.bytes_.size());
  }
  static void on_row(int /*terminator*/, void* self) noexcept {
    static_cast<RowReader*>(self)->state_ = State::parsed;
  }

  char delimiter_;
  csv_parser parser_{};
  std::string bytes_;
  std::vector<std::size_t> ends_;
  std::vector<std::string_view> fields_;
  State state_ = State::empty;
};

}  // namespace

void parse_csv(std::string_view text, char delimiter,
               const std::function<bool(const CsvRow&)>& visit) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file
  RowReader reader(delimiter);
  std::size_t row_line = 0;
  std::size_t row_start = 0;
  std::size_t feed = text.find('\n');
  std::size_t line = 1;
  for (std::size_t at = 0; at < text.size(); ++line) {
    if (feed < at) feed = text.find('\n', at);
    std::size_t end = std::min(feed, text.size() - 1);
    if (const auto carriage = text.substr(at, end - at).find('\r'); carriage != text.npos) {
      if (at + carriage + 1 != feed) end = at + carriage;
    }
    const std::string_view piece = text.substr(at, end + 1 - at);
    if (row_line == 0 && piece.find_first_not_of(" \r\n") != text.npos) {
      row_line = line;
      row_start = at;
    }
    at = end + 1;
    if (!reader.feed(piece)) continue;
    const CsvFields entries = reader.take();
    if (!entries.empty() &&
        !visit({entries, row_line, line, text.substr(row_start, at - row_start)}))
      return;
    row_line = 0;
  }
  if (!reader.finish()) {
    throw InputError(
        fmt::format("line {}: a quote is opened and never closed; close or remove it", row_line));
  }
  if (const CsvFields entries = reader.take(); !entries.empty()) {
    visit({entries, row_line, line - 1, text.substr(row_start)});
  }
}

std::size_t count_quote_faults(std::string_view text, char delimiter) {
  const auto ends_entry = [&](std::size_t at) {
    return at >= text.size() || text[at] == delimiter || text[at] == '\n' || text[at] == '\r';
  };
  std::size_t faults = 0;
  bool quoted = false;
  for (std::size_t at = text.find('"'); at != text.npos; at = text.find('"', at + 1)) {
    if (!quoted) {
      quoted = at == 0 || ends_entry(text.find_last_not_of(' ', at - 1));
      faults += quoted ? 0 : 1;
    } else if (text.substr(at).starts_with("\"\"")) {
      ++at;
    } else {
      quoted = !ends_entry(text.find_first_not_of(' ', at + 1));
      faults += quoted ? 1 : 0;
    }
  }
  return faults + (quoted ? 1 : 0);
}

}  // namespace mcsim
