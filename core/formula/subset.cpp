#include "core/formula/subset.hpp"

#include <fmt/format.h>

#include "core/formula/checks.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/evaluation.hpp"
#include "core/formula/missing.hpp"
#include "core/formula/resolve.hpp"
#include "core/formula/tokens.hpp"

namespace mcsim {

FormulaSyntax parse_subset(const std::string& text) {
  try {
    return {.source = text, .outcome = parse_expression(text), .regressors = {}, .effects = {}};
  } catch (const SyntaxError& error) {
    throw InputError(fmt::format("in the subset: {}", error.without_prefix()));
  }
}

void add_subset(FormulaSyntax subset, const Names& columns, Formula& formula) {
  try {
    resolve_names(subset, columns, {});
    check_arithmetic(subset, subset.outcome);
  } catch (const SyntaxError& error) {
    throw InputError(fmt::format("in the subset: {}", error.without_prefix()));
  }
  for (const std::string& guess : subset.guesses) add_once(formula.syntax.guesses, guess);
  formula.subset = std::move(subset.outcome);
}

void apply_subset(const Formula& formula, const Table& table, RowMask& used) {
  if (!formula.subset) return;
  const Eigen::ArrayXd met = numbers_of(*formula.subset, {.table = table, .needed = &used}).values;
  for (Index i = 0; i < met.size(); ++i) {
    if (!used[i] || met[i] == 0 || met[i] == 1 || std::isnan(met[i])) continue;
    throw InputError(fmt::format(
        "the subset {} is {} in row {}, and not true or false; write a condition, such as age > 30",
        to_text(*formula.subset), met[i], i + 1));
  }
  used = used && met == 1;
}

Table rows_of_subset(const Formula& formula, const Table& table) {
  Table part(table.rows());
  part.merges_near_values = table.merges_near_values;
  for (const ColumnUse& use : columns_used(formula)) {
    Column column = table.column(use.name);
    column.ones.reset();
    part.add(std::move(column));
  }
  record_sample_statistics(formula, part);
  RowMask used = RowMask::Constant(table.rows(), true);
  apply_subset(formula, part, used);
  part.keep_rows(used);
  return part;
}

}  // namespace mcsim
