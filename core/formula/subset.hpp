#pragma once

// The condition that a row must meet to be fitted.

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"

namespace mcsim {

/// Its `outcome` is the condition. All of these throw InputError.
FormulaSyntax parse_subset(const std::string& text);
/// Resolves its names among the `columns`, and gives it to the formula.
void add_subset(FormulaSyntax subset, const Names& columns, Formula& formula);

/// Takes the rows that do not meet the formula's subset out of `used`, and those in which it is
/// missing.
void apply_subset(const Formula& formula, const Table& table, RowMask& used);

/// A copy of the columns that the formula uses, in the rows that meet its subset. As with a user's
/// data, scale() and its like still work on all rows.
Table rows_of_subset(const Formula& formula, const Table& table);

}  // namespace mcsim
