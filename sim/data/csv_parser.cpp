#include "sim/data/csv_parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mcsim/error.hpp>
#include <vector>

#include "sim/data/entries.hpp"

namespace mcsim {
namespace {

/// Collects lines into rows. An entry that begins with a quote ends at one that only blanks part
/// from a delimiter or the line's end. Within it two quotes are one, and any other is itself.
class RowReader {
 public:
  explicit RowReader(char delimiter) : delimiter_(delimiter) {}

  /// `line` has at most one line end, at its end. Returns whether a row is complete.
  bool feed(std::string_view line) {
    if (!is_in_quotes_) {
      fields_.clear();
      if (line.find('"') == line.npos) return split(line);
      bytes_.clear();
      ends_.clear();
    }
    for (;; line.remove_prefix(1)) {
      if (!take_entry(line)) return false;
      ends_.push_back(bytes_.size());
      if (!line.starts_with(delimiter_)) break;
    }
    for (std::size_t i = 0, start = 0; i < ends_.size(); start = ends_[i++])
      fields_.push_back(trimmed({bytes_.data() + start, ends_[i] - start}));
    return true;
  }
  [[nodiscard]] bool is_in_quotes() const { return is_in_quotes_; }

  /// The complete row, valid until the next is fed; empty if it is blank.
  [[nodiscard]] CsvFields row() const {
    const bool blank = std::ranges::all_of(fields_, [](auto field) { return field.empty(); });
    return blank ? CsvFields() : CsvFields(fields_);
  }

 private:
  /// A row without quotes needs no copy.
  bool split(std::string_view line) {
    while (line.ends_with('\n') || line.ends_with('\r')) line.remove_suffix(1);
    for (std::size_t start = 0, end = 0; end != line.npos; start = end + 1) {
      end = line.find(delimiter_, start);
      fields_.push_back(trimmed(line.substr(start, end - start)));
    }
    return true;
  }

  [[nodiscard]] bool ends_entry(char c) const { return c == delimiter_ || c == '\n' || c == '\r'; }
  [[nodiscard]] std::string_view after_blanks(std::string_view text) const {
    while (!text.empty() && (text[0] == ' ' || text[0] == '\t') && text[0] != delimiter_)
      text.remove_prefix(1);
    return text;
  }

  /// Moves the next entry from the line to the row's bytes. False if it goes on in the next line.
  bool take_entry(std::string_view& line) {
    if (!is_in_quotes_) {
      line = after_blanks(line);
      if (!line.starts_with('"')) {
        std::size_t size = 0;
        while (size < line.size() && !ends_entry(line[size])) ++size;
        bytes_ += line.substr(0, size);
        line.remove_prefix(size);
        return true;
      }
      line.remove_prefix(1);
    }
    for (;; bytes_ += '"') {
      const std::size_t quote = line.find('"');
      bytes_ += line.substr(0, quote);
      is_in_quotes_ = quote == line.npos;
      if (is_in_quotes_) return false;
      line.remove_prefix(quote + 1);
      if (line.starts_with('"')) {
        line.remove_prefix(1);
      } else if (const auto rest = after_blanks(line); rest.empty() || ends_entry(rest[0])) {
        line = rest;
        return true;
      }
    }
  }

  char delimiter_;
  bool is_in_quotes_ = false;
  std::string bytes_;
  std::vector<std::size_t> ends_;
  std::vector<std::string_view> fields_;
};

}  // namespace

void parse_csv(std::string_view text, char delimiter,
               const std::function<bool(const CsvRow&)>& visit) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file
  RowReader reader(delimiter);
  std::size_t row_line = 0;
  std::size_t row_start = 0;
  std::size_t feed = text.find('\n');
  for (std::size_t at = 0, line = 1; at < text.size(); ++line) {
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
    const CsvFields entries = reader.row();
    if (!entries.empty() &&
        !visit({entries, row_line, line, text.substr(row_start, at - row_start)}))
      return;
    row_line = 0;
  }
  if (reader.is_in_quotes()) {
    throw InputError(
        fmt::format("line {}: a quote is opened and never closed; close or remove it", row_line));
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
