#include <fmt/format.h>

#include <cmath>

#include "core/formula/evaluation.hpp"
#include "core/kernels/vectors.hpp"
#include "sim/base/draws.hpp"
#include "sim/base/keys.hpp"
#include "sim/designs/variable.hpp"

namespace mcsim {
namespace {

/// Each row's sum or Euclidean norm over a variable's columns.
Eigen::ArrayXd reduce_columns(const VariableInput& input, const Table& table) {
  const bool squares = input.kind == VariableInput::Kind::norm;
  Eigen::ArrayXd total = Eigen::ArrayXd::Zero(table.rows());
  for (Index j = 0; j < input.width; ++j) {
    const Column& column = table.columns()[input.first + j];
    if (column.ones) {
      for (const int i : *column.ones) total[i] += 1;
    } else if (squares) {
      total += column.values.square();
    } else {
      total += column.values;
    }
  }
  // Eigen's vectorised root is not exact on every instruction set.
  if (squares) total = total.unaryExpr([](double value) { return std::sqrt(value); });
  return total;
}

void draw_dummy(double probability, Column& column, Stream& stream) {
  std::vector<int>& ones = column.ones.value();
  for (const int i : ones) column.values[i] = 0;
  draw_bernoulli_rows(stream, probability, column.values.size(), ones);
  for (const int i : ones) column.values[i] = 1;
}

void store_values(Values result, const RowLayout& layout, Eigen::ArrayXd& column) {
  if (result.data == nullptr) {
    column.setConstant(result.scalar);
  } else if (layout.leaders.empty()) {
    column = Eigen::ArrayXd::Map(result.data, layout.rows);
  } else {
    column = Eigen::ArrayXd::Map(result.data, layout.rows)(layout.leaders);
  }
}

bool has_finite_squares(const auto& values) {
  return std::isfinite(dot(values, values));
}

void check_finite(const Eigen::ArrayXd& values, const Expression& expression, std::string* fault) {
  if (has_finite_squares(values)) return;
  const auto found = std::find_if(values.begin(), values.end(),
                                  [](double value) { return !std::isfinite(value); });
  if (found == values.end()) return;  // only the squares overflowed
  const std::string problem = fmt::format(
      "its value in row {} is not finite ({}){}", found - values.begin() + 1,
      std::isnan(*found) ? "not a number" : "infinite",
      expression.looks_up_rows ? ", as when at() is given no whole number from 1 to n" : "");
  if (fault == nullptr) throw std::domain_error(problem);
  if (fault->empty()) *fault = problem;
}

}  // namespace

Eigen::ArrayXd label_indicator(const Table& table, const std::string& column,
                               const std::string& label) {
  const Node equal{.kind = Node::Kind::chain,
                   .children = {{.kind = Node::Kind::name, .text = column},
                                {.kind = Node::Kind::quoted, .text = label, .link = "=="}}};
  return numbers_of(equal, {table}).values;
}

void VariableDrawer::prepare(Variable& variable, const Table& table) {
  using Kind = VariableInput::Kind;
  if (variable.has_random_groups || variable.layout.rows != table.rows()) {
    const auto column = [&](std::optional<std::size_t> position) {
      return position ? &table.columns()[*position] : nullptr;
    };
    variable.layout = layout_of(table.rows(), column(variable.per), column(variable.within),
                                variable.samples_all_rows);
  }
  inputs_.resize(variable.inputs.size());
  if (derived_.size() < inputs_.size()) derived_.resize(inputs_.size());
  for (std::size_t k = 0; k < inputs_.size(); ++k) {
    const VariableInput& input = variable.inputs[k];
    const Mention& mention = variable.expression.inputs[k];
    if (input.kind == Kind::sum || input.kind == Kind::norm)
      derived_[k] = reduce_columns(input, table);
    if (input.kind == Kind::label)
      derived_[k] = label_indicator(table, mention.name, mention.label);
  }
}

Values VariableDrawer::evaluate(const Variable& variable, const Table& table, Index j,
                                Stream* stream, std::string* fault) {
  using Kind = VariableInput::Kind;
  for (std::size_t k = 0; k < inputs_.size(); ++k) {
    const VariableInput& input = variable.inputs[k];
    const Index column = j - variable.expression.inputs[k].columns_back;
    switch (input.kind) {
      case Kind::column:
        inputs_[k] = {table.columns()[input.first].values.data()};
        break;
      case Kind::matching_column:
        // Left of the first column there is nothing, and left() does not use it.
        inputs_[k] = column < 0 ? Values{nullptr, 1}
                                : Values{table.columns()[input.first + column].values.data()};
        break;
      case Kind::column_number:
        inputs_[k] = {nullptr, static_cast<double>(column + 1)};
        break;
      case Kind::row_count:
        inputs_[k] = {nullptr, static_cast<double>(table.rows())};
        break;
      default:
        inputs_[k] = {derived_[k].data()};
    }
  }
  const Values result =
      evaluator_.run(variable.expression, inputs_, variable.layout, stream, fault);
  decided_by_nan_ = decided_by_nan_ || evaluator_.decided_by_nan();
  return result;
}

const double* VariableDrawer::draw_together(const Variable& variable, Stream& stream) {
  constexpr Index kMostValues = 2000;  // past that, a run's own cost is as nothing
  const Index count = variable.layout.rows * variable.width;
  if (variable.width == 1 || count > kMostValues || variable.fixed_key || variable.probability ||
      !variable.layout.leaders.empty() || !is_lone_draw(variable.expression))
    return nullptr;
  return of_several_columns_.run(variable.expression, {}, {.rows = count}, &stream).data;
}

void VariableDrawer::draw(Variable& variable, Table& table, Stream& stream, std::string* fault) {
  prepare(variable, table);
  const double* together = fault == nullptr ? draw_together(variable, stream) : nullptr;
  const bool is_finite = together != nullptr && has_finite_squares(Eigen::ArrayXd::Map(
                                                    together, table.rows() * variable.width));
  const auto draw_column = [&](Index j, Stream& source) {
    Column& column = table.columns()[variable.first + j];
    if (column.values.size() != table.rows()) {
      column.values.setZero(table.rows());
      if (column.ones) column.ones->clear();
    }
    if (variable.probability) return draw_dummy(*variable.probability, column, source);
    store_values(together != nullptr ? Values{together + j * table.rows()}
                                     : evaluate(variable, table, j, &source, fault),
                 variable.layout, column.values);
    if (!is_finite) check_finite(column.values, variable.expression, fault);
  };
  for (Index j = 0; j < variable.width; ++j) {
    if (!variable.fixed_key) {
      draw_column(j, stream);
      continue;
    }
    // A stream for each column, so that a fixed variable's first rows are the same for any n.
    Stream own(*variable.fixed_key, j + 1, kFixedPurpose);
    draw_column(j, own);
  }
}

double VariableDrawer::figure(Variable& variable, const Table& table, Index j) {
  prepare(variable, table);
  return evaluate(variable, table, j, nullptr, nullptr)[0];
}

}  // namespace mcsim
