#pragma once

#include <array>

#include "sim/data/entries.hpp"
#include "sim/data/labels.hpp"

namespace mcsim {

/// The user's words for a missing value. A number matches in any spelling: -99.0 is -99.
class MissingList {
 public:
  explicit MissingList(const MissingWords& words);
  [[nodiscard]] bool given() const { return given_; }
  [[nodiscard]] bool has_word(std::string_view text) const { return contains(words_, text); }
  [[nodiscard]] const std::vector<double>& numbers() const { return numbers_; }

 private:
  bool given_;
  Names words_;
  std::vector<double> numbers_;
};

/// Decides from a column's entries whether it holds numbers or labels.
class ColumnReader {
 public:
  /// `declared_text` if the file itself says that the column holds text.
  ColumnReader(ColumnUse use, const MissingWords& missing, bool declared_text)
      : use_(std::move(use)), missing_(missing), declared_text_(declared_text) {}

  /// `line` is 0 if the file has no lines.
  void add(std::string_view text, std::size_t line);
  /// Whether it proves that the file writes decimals with a comma.
  [[nodiscard]] bool has_decimal_commas() const;
  /// Call it after the last add(). Throws InputError, naming a row, if the entries are neither
  /// clearly numbers nor clearly labels.
  void settle(bool decimal_commas);

  /// If so, every entry must be passed to add_label() as well.
  [[nodiscard]] bool needs_labels() const;
  void add_label(std::string_view text);
  Column finish(Reading& reading);

 private:
  using Kind = ParsedEntry::Kind;
  struct Sighting {
    std::size_t count = 0;
    std::size_t row = 0;  // of the first
    std::size_t line = 0;
    std::string text;
  };

  [[nodiscard]] ParsedEntry classify(std::string_view text) const;
  [[nodiscard]] const Sighting& seen(Kind kind) const {
    return seen_[static_cast<std::size_t>(kind)];
  }
  [[nodiscard]] std::size_t count(std::initializer_list<Kind> kinds) const;
  /// Whether every entry that is not missing is of these kinds.
  [[nodiscard]] bool has_only(std::initializer_list<Kind> kinds) const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool holds_codes() const;
  void check_numbers() const;
  void warn_of_missing_words(const Column& column, Reading& reading) const;
  [[noreturn]] void fail(std::initializer_list<Kind> kinds, const Message& problem) const;

  ColumnUse use_;
  MissingList missing_;
  bool declared_text_;
  Eigen::ArrayXd values_;  // grows by realloc, which need not copy a long column
  std::size_t rows_ = 0;
  std::array<Sighting, static_cast<std::size_t>(Kind::count)> seen_;
  std::size_t na_count_ = 0;  // of entries that read NA and are taken for missing at first
  bool decimal_commas_ = false;
  bool markers_are_labels_ = false;
  bool na_is_label_ = false;
  LabelCollector labels_;
};

}  // namespace mcsim
