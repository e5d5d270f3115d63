#pragma once

#include <cstdint>

#include "core/text/names.hpp"

namespace mcsim {

/// Results for a program to read, as a CSV file or as a data frame.
struct TidyTable {
  struct Entry {
    /// A column is of the last kind that any of its entries has.
    enum class Kind : std::uint8_t { flag, count, number, text };
    Kind kind;
    std::string text;  ///< As the CSV spells it, before quoting; empty if it is missing.

    static Entry of_flag(bool value) { return {Kind::flag, value ? "TRUE" : "FALSE"}; }
    static Entry of_count(std::int64_t value) { return {Kind::count, std::to_string(value)}; }
    static Entry of_number(std::string digits) { return {Kind::number, std::move(digits)}; }
    static Entry of_text(std::string words) { return {Kind::text, std::move(words)}; }
  };
  using Row = std::vector<Entry>;

  Names columns;
  std::vector<Row> rows{};
  Row example{};  ///< If there may be no rows: one that tells the columns' kinds.
};

/// Without a line end.
std::string to_csv(const TidyTable::Row& row);
std::string to_csv(const TidyTable& table);

}  // namespace mcsim
