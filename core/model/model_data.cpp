#include "core/model/model_data.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/fit/sample.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/doubts.hpp"
#include "core/formula/evaluation.hpp"
#include "core/formula/missing.hpp"
#include "core/formula/subset.hpp"

namespace mcsim {
namespace {

ColumnReport report_on(const Table& table, const ColumnUse& use) {
  const Column& column = table.column(use.name);
  static const std::map<Column::Type, std::string> types{{Column::Type::plain, "number"},
                                                         {Column::Type::logical, "logical"},
                                                         {Column::Type::single_precision, "float"},
                                                         {Column::Type::date, "date"},
                                                         {Column::Type::time, "date"},
                                                         {Column::Type::unix_date, "date"},
                                                         {Column::Type::unix_time, "date"}};
  ColumnReport report{.name = column.name,
                      .number_type = "",
                      .missing = column.missing_count(),
                      .asked_for = use.as_group};
  const bool has_numbers = column.values.size() > 0;
  const bool is_factor =
      use.as_group || !has_numbers || (column.is_factor && (use.as_term || use.as_label));
  if (is_factor) {
    const Node name{.kind = Node::Kind::name, .text = use.name};
    report.levels = std::ssize(labels_of(name, {table}, false).levels);
  }
  if (has_numbers && (report.levels == 0 || (use.as_value && !(column.is_factor && use.as_term)))) {
    report.number_type = types.at(column.type);
  }
  return report;
}

/// Takes the rows of weight zero out of `used`, and counts them.
Index leave_out_weightless(const Column& weights, RowMask& used) {
  if (weights.values.size() == 0) {
    throw InputError(
        fmt::format("the weights '{}' hold text; name a column of numbers", weights.name));
  }
  const Index complete = used.count();
  for (Index i = 0; i < used.size(); ++i) {
    if (used[i]) validate_weight(weights.values[i], i + 1);
  }
  used = used && weights.values > 0;
  if (complete > 0 && !used.any()) {
    throw InputError(fmt::format(
        "'{}' is zero in every complete row, so none is left; check the weights", weights.name));
  }
  return complete - used.count();
}

/// A row outside the subset counts as that, whatever values it lacks.
void leave_out_of_subset(const Node& subset, ModelData& data, RowMask& used) {
  const RowMask none = RowMask::Constant(used.size(), false);
  data.report.subset = to_text(subset);
  data.report.rows_outside_subset =
      (numbers_of(subset, {.table = data.table, .needed = &none}).values == 0).count();
  const bool had_rows = used.any();
  apply_subset(data.formula, data.table, used);
  if (used.any() || !had_rows) return;
  throw InputError(fmt::format("no complete row meets the subset {}; change that condition",
                               data.report.subset));
}

void drop_missing(ModelData& data) {
  Reading& reading = data.report.reading;
  RowMask used = !incomplete_rows(data.formula, data.table, reading.warnings);
  if (const auto& subset = data.formula.subset) leave_out_of_subset(*subset, data, used);
  if (const auto& weights = data.formula.weights)
    data.report.weightless_rows = leave_out_weightless(data.table.column(weights->text), used);
  data.table.keep_rows(used);
  Names lacking;
  for (const ColumnReport& column : data.report.columns) {
    if (column.missing == 0) continue;
    lacking.push_back(fmt::format("'{}' lacks {}", column.name, column.missing));
    if (data.table.column(column.name).missing_count() > 0) reading.corrects_first_release = true;
  }
  if (data.table.rows() > 0) return;
  throw InputError(fmt::format(
      "every row lacks a value in some term ({}); leave such columns out of the formula",
      lacking.empty() ? "no column does, so check the terms" : list_some(lacking, 8)));
}

}  // namespace

void note_blocks(const Table& table, Formula& formula) {
  std::vector<Term> terms = formula.terms;
  terms.insert(terms.end(), formula.instruments.begin(), formula.instruments.end());
  for (const Term& term : terms) {
    for (const int atom : term) {
      const Node& node = formula.atoms[atom];
      if (node.kind != Node::Kind::name) continue;
      if (const auto& block = table.column(node.text).block)
        formula.block_parts[atom] = names_of(block->parts());
    }
  }
}

ModelData prepare_model_data(Formula formula, Table table, Reading reading, std::string program) {
  DataReport report{table.rows(), {}, std::move(reading)};
  if (report.rows == 0) throw InputError("there are no rows of data below the column names");
  report.program = std::move(program);
  for (const ColumnUse& use : columns_used(formula)) {
    if (report.program.empty()) report.columns.push_back(report_on(table, use));
  }
  note_blocks(table, formula);
  Names& warnings = report.reading.warnings;
  for (const Names& doubts :
       {doubts_about(formula.syntax), doubts_about_bar(formula, table),
        doubts_about_clusters(formula, table), doubts_about_endogenous(formula)})
    warnings.insert(warnings.end(), doubts.begin(), doubts.end());
  ModelData data{std::move(formula), std::move(table), std::move(report)};
  drop_missing(data);
  return data;
}

}  // namespace mcsim
