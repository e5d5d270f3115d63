#include "core/formula/missing.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/formula/calls.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/evaluation.hpp"

namespace mcsim {
namespace {

void record_statistics_in(const Node& node, Table& table) {
  for (const Node& child : node.children) record_statistics_in(child, table);
  if (is_sample_call(node)) {
    Eigen::ArrayXd column = sample_column_of(node, table);
    table.sample_columns[to_text(node)] = std::move(column);
  }
  if (node.is(Node::Kind::call, "scale") ||
      (node.is(Node::Kind::call, "cut") && constants_of(*arguments_of(node)[1]).size() == 1)) {
    const auto statistics = sample_statistics_of(node, table);
    table.sample_statistics[to_text(node)] = statistics;
  }
}

}  // namespace

RowMask missing_rows(const Node& wrapped, const Scope& scope) {
  const Node& node = unwrapped(wrapped);
  const Index rows = scope.table.rows();
  if (node.kind == Node::Kind::name) {
    const Column& column = scope.table.column(node.text);
    return RowMask::NullaryExpr(rows, [&](Index i) { return column.is_missing(i); });
  }
  if (is_basis_call(node) || is_factor_call(node) || node.is(Node::Kind::call, "relevel") ||
      node.is(Node::Kind::call, "i")) {
    RowMask missing = RowMask::Constant(rows, false);
    for (const Node& argument : node.children) {
      if (!is_constant(argument)) missing = missing || missing_rows(argument, scope);
    }
    return missing;
  }
  if (!is_text(node, scope.table)) return numbers_of(node, scope).values.isNaN();
  const Factor factor = labels_of(node, scope, false);
  return Eigen::ArrayXi::Map(factor.codes.data(), rows) < 0;
}

void fail_for_missing(const Node& node, const Table& table, Index row) {
  throw InputError(
      fmt::format("{} has no finite value in row {}; change it so that every row has one",
                  to_text(node), table.original_row(row)));
}

void record_sample_statistics(const Formula& formula, Table& table) {
  for (const Node* node : nodes_used(formula)) record_statistics_in(*node, table);
}

RowMask incomplete_rows(const Formula& formula, Table& table, Names& warnings) {
  record_sample_statistics(formula, table);
  // Faults are reported later, and only for the rows that stay.
  const RowMask none = RowMask::Constant(table.rows(), false);
  RowMask missing = none;
  for (const Node* node : nodes_used(formula)) {
    missing =
        missing || missing_rows(*node, {.table = table, .needed = &none, .warnings = &warnings});
  }
  return missing;
}

}  // namespace mcsim
