#pragma once

#include <array>
#include <unordered_map>

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"
#include "sim/data/cells.hpp"

namespace mcsim {

/// Gives each distinct label a level.
class LabelCollector {
 public:
  void add(std::string_view label);
  void add_missing() { codes_.push_back(-1); }
  /// Levels are sorted as numbers if all are numbers, and otherwise as text.
  Factor finish();

 private:
  std::unordered_map<std::string, int> numbers_;
  std::vector<int> codes_;
};

/// Decides from a column's cells whether it holds numbers or labels.
class ColumnReader {
 public:
  explicit ColumnReader(ColumnUse use) : use_(std::move(use)) {}

  /// `line` is 0 if the file has no lines.
  void add(std::string_view text, std::size_t line);
  /// Whether it proves that the file writes decimals with a comma.
  [[nodiscard]] bool has_decimal_commas() const;
  /// Throws InputError, naming a row, if its cells are neither clearly numbers nor clearly labels.
  void check(bool decimal_commas) const;

  /// If so, every cell must be passed to add_label() as well.
  [[nodiscard]] bool needs_labels() const;
  void add_label(std::string_view text);
  Column finish(Names& notes);

 private:
  using Kind = ParsedCell::Kind;
  struct Sighting {
    std::size_t count = 0;
    std::size_t row = 0;  // of the first
    std::size_t line = 0;
    std::string text;
  };

  [[nodiscard]] const Sighting& seen(Kind kind) const {
    return seen_[static_cast<std::size_t>(kind)];
  }
  [[nodiscard]] std::size_t count(std::initializer_list<Kind> kinds) const;
  [[nodiscard]] bool is_text() const;
  [[noreturn]] void fail(std::initializer_list<Kind> kinds, std::string_view problem) const;

  ColumnUse use_;
  std::vector<double> values_;
  std::array<Sighting, static_cast<std::size_t>(Kind::count)> seen_;
  LabelCollector labels_;
};

}  // namespace mcsim
