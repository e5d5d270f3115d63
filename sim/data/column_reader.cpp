#include "sim/data/column_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>

#include "sim/base/encoding.hpp"

namespace mcsim {
namespace {

/// 099 and TRUE have a value, but are not another spelling of it.
bool is_quantity(const ParsedEntry& entry) {
  return entry.kind != ParsedEntry::Kind::padded && entry.kind != ParsedEntry::Kind::logical;
}

}  // namespace

MissingList::MissingList(const MissingWords& words) : given_(words.has_value()) {
  for (const std::string& word : words.value_or(Names())) {
    const ParsedEntry entry = parse_entry(trimmed(word));
    words_.emplace_back(trimmed(word));
    add_once(words_, normalised(words_.back()));
    if (!std::isnan(entry.value) && is_quantity(entry) &&
        entry.kind != ParsedEntry::Kind::long_integer) {
      numbers_.push_back(entry.value);
    }
  }
}

ParsedEntry ColumnReader::classify(std::string_view text) const {
  ParsedEntry entry = parse_entry(text);
  if (!missing_.given() || text.empty()) return entry;
  if (missing_.has_word(text) || (is_quantity(entry) && contains(missing_.numbers(), entry.value)))
    return parse_entry("");
  if (entry.kind == Kind::missing) entry.kind = Kind::marker;
  return entry;
}

void ColumnReader::add(std::string_view text, std::size_t line) {
  const ParsedEntry entry = classify(text);
  const auto row = static_cast<Index>(rows_++);
  if (row == values_.size()) values_.conservativeResize(2 * row + 1);
  values_[row] = entry.value;
  if (text == "NA" && !missing_.given()) ++na_count_;
  Sighting& sighting = seen_[static_cast<std::size_t>(entry.kind)];
  if (sighting.count++ == 0) sighting = {1, rows_, line, std::string(text)};
}

std::size_t ColumnReader::count(std::initializer_list<Kind> kinds) const {
  std::size_t total = 0;
  for (const Kind kind : kinds) total += seen(kind).count;
  return total;
}

bool ColumnReader::has_only(std::initializer_list<Kind> kinds) const {
  return count(kinds) + count({Kind::missing, Kind::marker}) == rows_;
}

bool ColumnReader::is_text() const {
  return 2 * count({Kind::word, Kind::date}) > rows_ - count({Kind::missing, Kind::marker});
}

bool ColumnReader::holds_codes() const {
  return has_only({Kind::integer, Kind::padded, Kind::long_integer}) && !has_only({}) &&
         (declared_text_ || count({Kind::padded}) > 0);
}

bool ColumnReader::has_decimal_commas() const {
  return !is_text() && seen(Kind::comma).count > 0;
}

void ColumnReader::fail(std::initializer_list<Kind> kinds, const Message& problem) const {
  const Sighting& first = seen(*std::find_if(kinds.begin(), kinds.end(),
                                             [this](Kind kind) { return seen(kind).count > 0; }));
  const std::string line = first.line > 0 ? fmt::format(" (line {})", first.line) : "";
  throw RemediableError(
      fmt::format("row {}{}, column '{}': '{:.40}' ", first.row, line, use_.name, first.text) +
      problem);
}

void ColumnReader::settle(bool decimal_commas) {
  decimal_commas_ = decimal_commas;
  const bool has_words = count({Kind::word}) > 0;
  const bool needs_numbers = use_.as_value && !use_.as_term;
  markers_are_labels_ = count({Kind::marker}) > 0 && (has_words || missing_.given());
  na_is_label_ =
      declared_text_ && na_count_ > 0 && (has_words || (holds_codes() && !needs_numbers));
  if (use_.as_value && !is_text()) check_numbers();
}

void ColumnReader::check_numbers() const {
  const std::string as_labels =
      fmt::format("; if the column holds labels, write factor({})", use_.name);
  if (count({Kind::infinite}) > 0) {
    fail({Kind::infinite}, "is infinite; correct it, or leave the cell empty to drop the row");
  }
  if (count({Kind::formatted}) > 0) {
    fail({Kind::formatted},
         "is not a plain number; save it without units or separators of thousands" + as_labels);
  }
  if (count({Kind::word, Kind::date}) > 0 || markers_are_labels_) {
    fail({Kind::word, Kind::date, Kind::marker},
         "is not a number, though most of the column is; correct it, or " +
             Message(missing_word_remedy()) + " if it means missing" + as_labels);
  }
  const auto points = {Kind::point, Kind::point_or_group};
  const auto commas = {Kind::comma, Kind::comma_or_group};
  if (count(points) > 0 && count(commas) > 0) {
    fail(count(points) < count(commas) ? points : commas,
         "is ambiguous, since the column has both points and commas; use one decimal mark, and no "
         "separators of thousands");
  }
  const Kind doubtful = decimal_commas_ ? Kind::point_or_group : Kind::comma_or_group;
  if (count({doubtful}) > 0 && count({Kind::point}) == 0) {
    fail({doubtful},
         "is ambiguous: the mark may be a decimal one or separate thousands; save the file with "
         "decimal points and no separators of thousands");
  }
}

bool ColumnReader::needs_labels() const {
  if (markers_are_labels_ || na_is_label_) return true;
  if (use_.as_label) return !has_only({Kind::integer});
  return is_text() || count({Kind::padded, Kind::long_integer}) > 0;
}

void ColumnReader::add_label(std::string_view text) {
  const ParsedEntry entry = classify(text);
  if ((entry.kind == Kind::missing && !(na_is_label_ && text == "NA")) ||
      (entry.kind == Kind::marker && !markers_are_labels_)) {
    return labels_.add_missing();
  }
  labels_.add(entry.kind != Kind::logical ? text : entry.value != 0 ? "TRUE" : "FALSE");
}

void ColumnReader::warn_of_missing_words(const Column& column, Reading& reading) const {
  const Names& levels = column.labels.levels;
  if (markers_are_labels_ && !missing_.given()) {
    reading.warn(
        fmt::format("In '{}', '{}' stands among words, so it is a level like any other. If "
                    "it means missing, ",
                    use_.name, seen(Kind::marker).text) +
        Message(missing_word_remedy()) + ".");
  }
  const auto is_country_code = [](const std::string& label) {
    return label.size() == 2 && label.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == label.npos;
  };
  if (na_count_ > 0 && !declared_text_ && !levels.empty() &&
      std::all_of(levels.begin(), levels.end(), is_country_code)) {
    reading.warn(
        fmt::format("In '{}', NA is taken for missing in {} row(s). If it is a code like {}, ",
                    use_.name, na_count_, levels[0]) +
        Message(Remedy{"add {} ''.", "na", "spell it otherwise."}));
  }
}

Column ColumnReader::finish(Reading& reading) {
  Column column{use_.name};
  if (needs_labels()) column.labels = labels_.finish(use_.name, decimal_commas_, reading);
  if (count({Kind::word, Kind::date, Kind::formatted, Kind::infinite}) == 0 &&
      !markers_are_labels_ && !na_is_label_) {
    values_.conservativeResize(static_cast<Index>(rows_));
    column.values.swap(values_);
    if (has_only({Kind::logical})) column.type = Column::Type::logical;
  }
  column.is_factor = column.values.size() == 0 || holds_codes();
  if (column.is_factor || use_.as_group) check_levels(column.labels.levels, use_, reading);
  warn_of_missing_words(column, reading);
  const bool padded = count({Kind::padded}) > 0;
  if (holds_codes() && use_.as_term) {
    reading.warnings.push_back(fmt::format(
        "'{0}' {1}, so by its name it is a factor; write I({0}) for the number", use_.name,
        padded ? "has leading zeros (" + seen(Kind::padded).text + ")" : "is stored as text"));
  }
  if (na_is_label_ || (count({Kind::marker}) > 0 && !markers_are_labels_) ||
      (holds_codes() && use_.as_term &&
       (!padded || count({Kind::long_integer}) > 0 || seen(Kind::padded).text.size() > 15))) {
    reading.corrects_first_release = true;
  }
  values_.resize(0);
  return column;
}

}  // namespace mcsim
