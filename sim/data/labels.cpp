#include "sim/data/labels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <mcsim/error.hpp>
#include <set>

#include "core/text/literals.hpp"
#include "sim/base/encoding.hpp"
#include "sim/data/entries.hpp"

namespace mcsim {
namespace {

/// More levels than a list of doses or classes usually has.
constexpr std::size_t kManyLevels = 12;

std::string identity_of(const std::string& label, bool among_numbers, bool decimal_commas) {
  const ParsedEntry::Kind kind = parse_entry(label).kind;
  const bool may_be_thousands = kind == (decimal_commas ? ParsedEntry::Kind::point_or_group
                                                        : ParsedEntry::Kind::comma_or_group);
  // Among codes, 1E2 is one more code; programs write an exponent with its sign.
  const std::size_t e = label.find_first_of("eE");
  const bool is_code = !among_numbers && e != label.npos && all_digits(label.substr(e + 1));
  const auto digits = may_be_thousands || is_code ? std::nullopt : whole_number_digits(label);
  return digits ? "#" + *digits : "'" + normalised(label);
}

/// A fraction that is written with more than 15 digits, in 15, as R's factor() has it. So the
/// 0.30000000000000004 of 0.1 * 3 is 0.3.
std::string without_rounding(const std::string& number, bool decimal_commas) {
  constexpr std::size_t kLongestKept = 16;  // with the decimal mark
  if (number.size() <= kLongestKept) return number;
  const double value = parse_entry(number).value;
  if (value == std::floor(value)) return number;
  std::string shorter = fmt::format("{:.15g}", value);
  if (decimal_commas) std::replace(shorter.begin(), shorter.end(), '.', ',');
  return shorter;
}

/// Two words that differ only in letter case, spaces or full stops are often one label mistyped.
void warn_of_look_alikes(const Names& words, const std::string& column, Names& warnings) {
  std::unordered_map<std::string, const std::string*> seen;
  for (const std::string& label : words) {
    std::string key = lower_case(label);
    std::erase_if(key, [](char c) { return c == ' ' || c == '.'; });
    const auto [other, added] = seen.emplace(key, &label);
    if (added) continue;
    warnings.push_back(
        fmt::format("In '{}', '{:.40}' and '{:.40}' count as different levels; if they are one, "
                    "spell them alike.",
                    column, *other->second, label));
    return;
  }
}

/// A spreadsheet writes a long id as 1.23457E+15, and ids that agree in those digits become one.
void warn_of_rounded_ids(const Names& numbers, const std::string& column, Names& warnings) {
  const auto rounded = std::find_if(numbers.begin(), numbers.end(), [](const std::string& label) {
    const std::size_t e = label.find_first_of("eE");
    const auto digits = e == label.npos ? std::nullopt : whole_number_digits(label);
    return digits && e >= 6 && digits->size() >= std::max<std::size_t>(e, 12);
  });
  if (rounded == numbers.end()) return;
  warnings.push_back(
      fmt::format("In '{}', an id such as {} may have lost its last digits, so that different ids "
                  "count as one. Save the column as text.",
                  column, *rounded));
}

/// Whether the text is likelier a unit than a name. Long text is, if very many numbers share it.
bool is_unit(const Quantity& quantity, bool widely_shared) {
  const std::size_t before = display_width(quantity.before);
  const bool is_class_letter =
      before == 1 && std::isalpha(static_cast<unsigned char>(quantity.before[0])) != 0;
  return widely_shared || (before <= 3 && !is_class_letter);
}

void check_units(const Names& words, const std::string& column, Names& warnings) {
  std::vector<std::pair<const std::string*, Quantity>> quantities;
  std::set<std::pair<std::string_view, std::string_view>> units;
  for (const std::string& word : words) {
    const auto quantity = parse_quantity(word);
    if (!quantity) continue;
    quantities.emplace_back(&word, *quantity);
    units.emplace(quantity->before, quantity->after);
  }
  // In "1.1 Oil" and "1.2 Gas" each number has a name of its own.
  if (units.size() > std::max<std::size_t>(2, quantities.size() / 3)) return;
  const bool many = quantities.size() > kManyLevels;
  std::erase_if(quantities, [&](auto& q) { return !is_unit(q.second, many && units.size() == 1); });
  if (2 * quantities.size() < words.size()) return;
  for (const auto& [word, quantity] : quantities) {
    if (!quantity.has_decimals) continue;
    throw InputError(
        fmt::format("column '{0}': '{1:.40}' is a number with a unit; save the numbers without it "
                    "or, if they are labels, write factor({0})",
                    column, *word));
  }
  if (!many || quantities[0].second.after.empty()) return;
  warnings.push_back(
      fmt::format("'{0}' holds text such as '{1:.40}', so it is a factor with {2} levels. Save the "
                  "numbers without the unit, or write factor({0}) if that is meant.",
                  column, *quantities[0].first, words.size()));
}

/// Many numbers and a word or two: the words are likely to mean missing.
void check_stray_words(const Names& numbers, const Names& words, const ColumnUse& use,
                       Reading& reading) {
  if (words.empty() || words.size() > 3 || numbers.size() <= 5) return;
  const std::string listed = fmt::format("{:.40}", fmt::join(words, ","));
  const bool has_decimals = std::any_of(
      numbers.begin(), numbers.end(),
      [](const std::string& label) { return std::fmod(parse_entry(label).value, 1) != 0; });
  if (use.as_value && has_decimals) {
    throw RemediableError(
        fmt::format("column '{}' has {} different numbers, and otherwise only '{}'; if that means "
                    "missing, ",
                    use.name, numbers.size(), listed) +
        Message(missing_word_remedy()) +
        fmt::format(", and if the column holds labels, write factor({})", use.name));
  }
  reading.warn(
      fmt::format("'{}' holds numbers, and '{}' as a level like any other. If that means missing, ",
                  use.name, listed) +
      Message(missing_word_remedy()) + ".");
}

}  // namespace

void LabelCollector::add(std::string_view label) {
  codes_.push_back(numbers_.try_emplace(std::string(label), numbers_.size()).first->second);
}

Factor LabelCollector::finish(const std::string& column, bool decimal_commas, Reading& reading) {
  // The shortest spelling comes first, and names the level.
  std::vector<std::tuple<std::size_t, std::string, int>> spellings;
  bool numeric = true;
  for (const auto& [label, number] : numbers_) {
    spellings.emplace_back(label.size(), label, number);
    numeric = numeric && !std::isnan(parse_entry(label).value);
  }
  numbers_ = {};
  std::sort(spellings.begin(), spellings.end());
  std::vector<std::tuple<double, std::string, int>> levels;
  std::unordered_map<std::string, int> by_identity;
  std::vector<int> level_of(spellings.size());
  std::string example;
  for (auto& [size, label, number] : spellings) {
    const std::string rounded = numeric ? without_rounding(label, decimal_commas) : label;
    const auto [entry, added] =
        by_identity.try_emplace(identity_of(rounded, numeric, decimal_commas), levels.size());
    level_of[number] = entry->second;
    if (!added) {
      const std::string& first = std::get<1>(levels[entry->second]);
      reading.merges_near_values |= rounded != label;
      example = numeric || entry->first[0] == '#'
                    ? fmt::format("{:.40} and {:.40}", first, label)
                    : fmt::format("two Unicode forms of '{:.40}'", first);
      continue;
    }
    const double value = numeric ? parse_entry(label).value : 0;
    if (numeric) std::replace(label.begin(), label.end(), ',', '.');
    levels.emplace_back(value, normalised(label), entry->second);
  }
  if (!example.empty()) {
    reading.remarks.push_back(
        fmt::format("In '{}', spellings such as {} are one level.", column, example));
    reading.corrects_first_release = true;
  }
  std::sort(levels.begin(), levels.end());
  Factor factor{std::move(codes_), {}};
  std::vector<int> sorted(levels.size());
  for (auto& [value, label, number] : levels) {
    sorted[number] = static_cast<int>(factor.levels.size());
    factor.levels.push_back(std::move(label));
  }
  for (int& code : factor.codes) code = code < 0 ? code : sorted[level_of[code]];
  return factor;
}

void check_levels(const Names& levels, const ColumnUse& use, Reading& reading) {
  Names numbers;
  Names words;
  for (const std::string& label : levels)
    (std::isnan(parse_entry(label).value) ? words : numbers).push_back(label);
  if (use.as_value) check_units(words, use.name, reading.warnings);
  check_stray_words(numbers, words, use, reading);
  warn_of_look_alikes(words, use.name, reading.warnings);
  if (use.as_group) warn_of_rounded_ids(numbers, use.name, reading.warnings);
}

}  // namespace mcsim
