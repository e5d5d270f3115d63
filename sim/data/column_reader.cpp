#include "sim/data/column_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>

namespace mcsim {

namespace {

/// Two words that differ only in letter case, spaces or full stops are often one label mistyped.
void note_look_alikes(const Column& column, Names& notes) {
  std::unordered_map<std::string, const std::string*> seen;
  for (const std::string& label : column.labels.levels) {
    if (!std::isnan(parse_cell(label).value)) continue;
    std::string key = lower_case(label);
    std::erase_if(key, [](char c) { return c == ' ' || c == '.'; });
    const auto [other, added] = seen.emplace(key, &label);
    if (added) continue;
    notes.push_back(
        fmt::format("In '{}', '{:.40}' and '{:.40}' count as different levels; if they are one, "
                    "spell them alike.",
                    column.name, *other->second, label));
    return;
  }
}

}  // namespace

void LabelCollector::add(std::string_view label) {
  codes_.push_back(numbers_.try_emplace(std::string(label), numbers_.size()).first->second);
}

Factor LabelCollector::finish() {
  std::vector<std::tuple<double, std::string, int>> levels;
  bool numeric = true;
  for (const auto& [label, number] : numbers_) {
    levels.emplace_back(parse_cell(label).value, label, number);
    numeric = numeric && !std::isnan(std::get<0>(levels.back()));
  }
  for (auto& [value, label, number] : levels) {
    if (!numeric) value = 0;
    if (numeric) std::replace(label.begin(), label.end(), ',', '.');
  }
  std::sort(levels.begin(), levels.end());
  Factor factor{std::move(codes_), {}};
  std::vector<int> sorted(levels.size());
  for (auto& [value, label, number] : levels) {
    sorted[number] = static_cast<int>(factor.levels.size());
    factor.levels.push_back(std::move(label));
  }
  for (int& code : factor.codes) code = code < 0 ? code : sorted[code];
  return factor;
}

void ColumnReader::add(std::string_view text, std::size_t line) {
  const ParsedCell cell = parse_cell(text);
  values_.push_back(cell.value);
  Sighting& sighting = seen_[static_cast<std::size_t>(cell.kind)];
  if (sighting.count++ == 0) sighting = {1, values_.size(), line, std::string(text)};
}

std::size_t ColumnReader::count(std::initializer_list<Kind> kinds) const {
  std::size_t total = 0;
  for (const Kind kind : kinds) total += seen(kind).count;
  return total;
}

bool ColumnReader::is_text() const {
  return 2 * seen(Kind::word).count > values_.size() - seen(Kind::missing).count;
}

bool ColumnReader::has_decimal_commas() const {
  return !is_text() && seen(Kind::comma).count > 0;
}

void ColumnReader::fail(std::initializer_list<Kind> kinds, std::string_view problem) const {
  const Sighting& first = seen(*std::find_if(kinds.begin(), kinds.end(),
                                             [this](Kind kind) { return seen(kind).count > 0; }));
  const std::string line = first.line > 0 ? fmt::format(" (line {})", first.line) : "";
  throw InputError(fmt::format("row {}{}, column '{}': '{:.40}' {}", first.row, line, use_.name,
                               first.text, problem));
}

void ColumnReader::check(bool decimal_commas) const {
  if (!use_.as_value || is_text()) return;
  const std::string as_labels =
      fmt::format("; if the column holds labels, write factor({})", use_.name);
  if (count({Kind::infinite}) > 0) {
    fail({Kind::infinite}, "is infinite; correct it, or leave the cell empty to drop the row");
  }
  if (count({Kind::formatted}) > 0) {
    fail({Kind::formatted},
         "is not a plain number; save it without units or separators of thousands" + as_labels);
  }
  if (count({Kind::word}) > 0) {
    fail({Kind::word},
         "is not a number, though most of the column is; correct it, or write NA if it is missing" +
             as_labels);
  }
  const auto points = {Kind::point, Kind::point_or_group};
  const auto commas = {Kind::comma, Kind::comma_or_group};
  if (count(points) > 0 && count(commas) > 0) {
    fail(count(points) < count(commas) ? points : commas,
         "is ambiguous, since the column has both points and commas; use one decimal mark, and no "
         "separators of thousands");
  }
  const Kind doubtful = decimal_commas ? Kind::point_or_group : Kind::comma_or_group;
  if (count({doubtful}) > 0 && count({Kind::point}) == 0) {
    fail({doubtful},
         "is ambiguous: the mark may be a decimal one or separate thousands; save the file with "
         "decimal points and no separators of thousands");
  }
}

bool ColumnReader::needs_labels() const {
  if (use_.as_label) return count({Kind::missing, Kind::integer}) < values_.size();
  return is_text() || count({Kind::padded}) > 0;
}

void ColumnReader::add_label(std::string_view text) {
  const Kind kind = parse_cell(text).kind;
  if (kind == Kind::missing) return labels_.add_missing();
  const std::string word = kind == Kind::number ? lower_case(text) : "";
  labels_.add(word == "true" ? "TRUE" : word == "false" ? "FALSE" : text);
}

Column ColumnReader::finish(Names& notes) {
  Column column{use_.name};
  if (needs_labels()) column.labels = labels_.finish();
  note_look_alikes(column, notes);
  if (count({Kind::word, Kind::formatted, Kind::infinite}) == 0) {
    column.values = Eigen::ArrayXd::Map(values_.data(), std::ssize(values_));
  }
  const bool has_codes = count({Kind::padded}) > 0 &&
                         count({Kind::missing, Kind::integer, Kind::padded}) == values_.size();
  column.is_factor = column.values.size() == 0 || has_codes;
  if (has_codes && use_.as_value) {
    notes.push_back(fmt::format(
        "'{0}' has leading zeros ({1}), so by its name it is a factor; write I({0}) for the number",
        use_.name, seen(Kind::padded).text));
  }
  values_ = {};
  values_.shrink_to_fit();
  return column;
}

}  // namespace mcsim
