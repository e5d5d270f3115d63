#pragma once

// A checked expression's value in each row of a table, with R's logic for missing values: NaN and
// level -1 stand for NA. A value that is not finite for another reason is an InputError.

#include "core/formula/syntax.hpp"
#include "core/formula/table.hpp"

namespace mcsim {

struct Scope {
  const Table& table;
  /// Moves each single-precision value by about its rounding error, but not for comparisons and
  /// factors. What changes in the result is the size of its own rounding error.
  bool shaken = false;
  const RowMask* needed = nullptr;  ///< The rows in which a fault is an error; null for all.
  Names* warnings = nullptr;
  bool exact_levels = false;  ///< Numbers that differ at all are different levels, as clusters are.

  [[nodiscard]] bool needs(Index row) const { return needed == nullptr || (*needed)[row]; }
  [[nodiscard]] Scope steady() const { return {table, false, needed, warnings, exact_levels}; }
  /// For the needed rows among `rows`, which is narrowed to them and must outlive the result.
  [[nodiscard]] Scope only(RowMask& rows) const {
    if (needed != nullptr) rows = rows && *needed;
    return {table, shaken, &rows, warnings, exact_levels};
  }
};

struct Numbers {
  Eigen::ArrayXd values;
  Eigen::ArrayXd error{};  ///< A bound from single-precision columns; empty if none is read.
};

/// One item of a list such as c(1, "a").
struct Constant {
  double value;  ///< NaN for text and for NA.
  std::string text;
  bool is_text = false;
};

// arithmetic.cpp
Numbers numbers_of(const Node& node, const Scope& scope);
/// As numbers_of(), but a missing value is an InputError too.
Eigen::ArrayXd complete_numbers_of(const Node& node, const Scope& scope);

// whole_sample.cpp
/// For scale(), the centre and the spread; for cut(), the range.
std::array<double, 2> sample_statistics_of(const Node& call, const Table& table);
/// For mean(), rank() and their like.
Eigen::ArrayXd sample_column_of(const Node& call, const Table& table);

// constants.cpp
std::vector<Constant> constants_of(const Node& list);
/// The level that a constant names, in any spelling of a whole number.
std::optional<int> find_level(const Names& levels, const Constant& constant);

// comparisons.cpp
Eigen::ArrayXd compare(const Node& chain, const Scope& scope);
Eigen::ArrayXd is_member(const Node& chain, const Scope& scope);
/// Days since 1970.
Eigen::ArrayXd days_of(const Node& wrapped, const Scope& scope);
/// Whether it is a column of dates that are stored as numbers.
bool is_date_column(const Node& node, const Table& table);

// factors.cpp
/// Whether it gives labels and no numbers.
bool is_text(const Node& wrapped, const Table& table);
/// Whether R would give it the type logical.
bool is_logical(const Node& wrapped, const Table& table);
/// Numbers become levels too, with labels only if `named`. Some levels may have no rows.
Factor labels_of(const Node& wrapped, const Scope& shaken_scope, bool named = true);
/// As labels_of(), but each level has a row, and a missing value is an InputError.
Factor complete_labels_of(const Node& node, const Scope& scope, bool named);

// missing.cpp
RowMask missing_rows(const Node& wrapped, const Scope& scope);
[[noreturn]] void fail_for_missing(const Node& node, const Table& table, Index row);

}  // namespace mcsim
