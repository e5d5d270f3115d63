#include <fmt/format.h>

#include <bit>
#include <map>
#include <mcsim/error.hpp>
#include <utility>

#include "core/formula/calls.hpp"
#include "core/formula/evaluation.hpp"
#include "core/text/literals.hpp"

namespace mcsim {
namespace {

using Operator = double (*)(double, double);

Operator operator_for(const std::string& symbol) {
  static const std::map<std::string, Operator> operators{
      {"+", [](double a, double b) { return a + b; }},
      {"-", [](double a, double b) { return a - b; }},
      {"*", [](double a, double b) { return a * b; }},
      {"/", [](double a, double b) { return a / b; }},
      {"^", [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); }},
      {"%%", [](double a, double b) { return a - b * std::floor(a / b); }},
      {"%/%", [](double a, double b) { return std::floor(a / b); }},
  };
  return operators.at(symbol);
}

/// How far an error in x moves f(x); 0 where that is not finite.
template <class Function>
double effect_of(double error, double x, const Function& f) {
  const double effect = std::abs(f(x + error) - f(x));
  return std::isfinite(effect) ? effect : 0;
}

/// For a value that is not finite: an error if the row is needed, and otherwise a value that does
/// not pass for a missing one.
double after_fault(double value, const Node& node, const Scope& scope, Index row) {
  if (!scope.needs(row)) return std::isnan(value) ? 0 : value;
  throw InputError(
      fmt::format("{} is not finite in row {} (a division by zero, a root of a negative number "
                  "or an overflow); drop such rows or change the expression",
                  to_text(node), scope.table.original_row(row)));
}

void apply_operator(const std::string& symbol, Numbers& left, const Numbers& right) {
  const Operator apply = operator_for(symbol);
  // Steps give whole numbers, or jump, so a slope says nothing of their error.
  if (symbol[0] == '%') {
    if (symbol == "%/%") left.error.resize(0);
  } else if (left.error.size() > 0 || right.error.size() > 0) {
    if (left.error.size() == 0) left.error.setZero(left.values.size());
    for (Index i = 0; i < left.values.size(); ++i) {
      const double a = left.values[i];
      const double b = right.values[i];
      left.error[i] = effect_of(left.error[i], a, [&](double x) { return apply(x, b); });
      if (right.error.size() == 0) continue;
      left.error[i] += effect_of(right.error[i], b, [&](double x) { return apply(a, x); });
    }
  }
  std::transform(left.values.begin(), left.values.end(), right.values.begin(), left.values.begin(),
                 apply);
}

/// A factor near 1 that depends only on the column and the value, as rounding does. It is off by
/// one to one and a half times a float's largest relative error.
double shake_of(std::uint64_t column, double value) {
  std::uint64_t bits = column ^ std::bit_cast<std::uint64_t>(value);
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 31U)) * 0x9E3779B97F4A7C15U;
  const double size = 0x1p-24 * (1 + 0x1p-64 * static_cast<double>(bits << 1U) / 2);
  return (bits >> 63U) == 0 ? 1 + size : 1 - size;
}

Numbers column_numbers(const Column& column, const Scope& scope) {
  if (column.block) {
    throw InputError(fmt::format(
        "'{}' has several columns; use it as a term of its own, between '~' and any '|'",
        column.name));
  }
  if (column.values.size() == 0) {
    const std::string& label = column.labels.levels.at(0);
    throw InputError(fmt::format(
        "the column '{0}' holds text, such as \"{1}\", where numbers are needed; {2}, or compare "
        "it as in I({0} == \"{1}\")",
        column.name, label,
        iso_date_days(label) ? "write as.Date(" + column.name + ") for the days" : "recode it"));
  }
  Numbers numbers{column.values};
  if (column.type != Column::Type::single_precision) return numbers;
  numbers.error = column.values.unaryExpr([](double value) {
    return std::isnormal(value) ? std::ldexp(1.0, std::ilogb(value) - 24) : 0;
  });
  if (!scope.shaken) return numbers;
  std::uint64_t key = 0;
  for (const char c : column.name) key = (key + static_cast<unsigned char>(c)) * 0x100000001B3U;
  // A column of ones must stay a dummy.
  for (double& value : numbers.values) value *= value == 1 ? 1 : shake_of(key, value);
  return numbers;
}

Numbers apply_scalar_function(const Node& call, const Node& argument, const Scope& scope) {
  const ScalarFunction& function = *find_named(scalar_functions(), call.text);
  const bool steps = function.steps;
  const auto apply = function.apply;
  Numbers numbers = numbers_of(argument, steps ? scope.steady() : scope);
  for (Index i = 0; i < numbers.values.size(); ++i) {
    double x = numbers.values[i];
    if (numbers.error.size() > 0) {
      if (steps && std::abs(x - std::round(x)) < numbers.error[i]) x = std::round(x);
      numbers.error[i] = steps ? 0 : effect_of(numbers.error[i], x, apply);
    }
    double& value = numbers.values[i] = apply(x);
    if (std::isfinite(value) || std::isnan(x)) continue;
    if (scope.needs(i)) {
      throw InputError(
          fmt::format("{} is not finite in row {}: it takes the {} of {}{}; drop such rows or use "
                      "another transformation",
                      to_text(call), scope.table.original_row(i), call.text,
                      x < 0 ? "the negative number " : "", x));
    }
    if (std::isnan(value)) value = 0;  // A fault must not pass for a missing value.
  }
  return numbers;
}

Numbers choose_numbers(const CallArguments& arguments, const Scope& scope) {
  const Eigen::ArrayXd test = numbers_of(*arguments[0], scope.steady()).values;
  Numbers result{test};
  for (const std::size_t branch : {1, 2}) {
    const RowMask chosen = branch == 1 ? RowMask(test.abs() > 0) : RowMask(test == 0);
    RowMask needed = chosen;
    const Numbers numbers = numbers_of(*arguments[branch], scope.only(needed));
    result.values = chosen.select(numbers.values, result.values);
    if (numbers.error.size() == 0) continue;
    if (result.error.size() == 0) result.error.setZero(test.size());
    result.error = chosen.select(numbers.error, result.error);
  }
  return result;
}

Numbers apply_row_function(const Node& call, const RowFunction& function, const Scope& scope) {
  std::vector<Numbers> arguments;
  arguments.reserve(call.children.size());
  for (const Node& argument : call.children) {
    arguments.push_back(numbers_of(argument, call.text == "mod" ? scope.steady() : scope));
  }
  Numbers result{Eigen::ArrayXd(scope.table.rows())};
  Eigen::ArrayXd row(std::ssize(arguments));
  const auto apply = [&] { return function.apply({row.data(), arguments.size()}); };
  for (Index i = 0; i < result.values.size(); ++i) {
    for (Index k = 0; k < row.size(); ++k) row[k] = arguments[k].values[i];
    double& value = result.values[i] = apply();
    if (!std::isfinite(value) && !row.isNaN().any()) value = after_fault(value, call, scope, i);
    for (Index k = 0; k < row.size() && call.text != "mod"; ++k) {
      if (arguments[k].error.size() == 0) continue;
      if (result.error.size() == 0) result.error.setZero(result.values.size());
      result.error[i] += effect_of(arguments[k].error[i], row[k], [&](double x) {
        const double kept = std::exchange(row[k], x);
        const double moved = apply();
        row[k] = kept;
        return moved;
      });
    }
  }
  return result;
}

Numbers apply_call(const Node& call, const Scope& scope) {
  if (is_sample_call(call)) return {sample_column_of(call, scope.table)};
  if (const auto* function = find_named(row_functions(), call.text))
    return apply_row_function(call, *function, scope);
  if (call.children.size() == 1 && call.text != "scale") {
    const Node& argument = call.children[0];
    if (call.text == "is.na") return {missing_rows(argument, scope).cast<double>()};
    if (call.text == "as.Date") return {days_of(argument, scope).floor()};
    return apply_scalar_function(call, argument, scope);
  }
  const CallArguments arguments = arguments_of(call);
  if (call.text == "ifelse") return choose_numbers(arguments, scope);
  if (call.text == "log") {
    Numbers numbers = apply_scalar_function(call, *arguments[0], scope);
    apply_operator("/", numbers, apply_scalar_function(call, *arguments[1], scope));
    return numbers;
  }
  const auto [centre, spread] = sample_statistics_of(call, scope.table);
  const Numbers numbers = numbers_of(*arguments[0], scope);
  return {(numbers.values - centre) / spread, numbers.error / spread};
}

/// One false operand decides '&', and one true operand '|', whatever the others are.
Eigen::ArrayXd apply_logic(const Node& chain, const Scope& scope) {
  const double deciding = chain.chain_link() == "|" ? 1 : 0;
  Eigen::ArrayXd result = Eigen::ArrayXd::Constant(scope.table.rows(), 1 - deciding);
  for (const Node& operand : chain.children) {
    RowMask open = result != deciding;
    const Eigen::ArrayXd values = numbers_of(operand, scope.only(open).steady()).values;
    for (Index i = 0; i < result.size(); ++i) {
      if (result[i] == deciding) continue;
      if (std::isnan(values[i])) {
        result[i] = values[i];
      } else if ((values[i] != 0) == (deciding != 0)) {
        result[i] = deciding;
      }
    }
  }
  return result;
}

Numbers apply_chain(const Node& chain, const Scope& scope) {
  const auto& operands = chain.children;
  const bool from_right = chain.chain_link() == "^";
  const bool dated = std::any_of(operands.begin(), operands.end(),
                                 [](auto& o) { return o.is(Node::Kind::call, "as.Date"); });
  const Scope inner = chain.chain_link().starts_with('%') ? scope.steady() : scope;
  RowMask missing = RowMask::Constant(scope.table.rows(), false);
  const auto operand = [&](std::size_t step) {
    const Node& node = operands[from_right ? operands.size() - 1 - step : step];
    Numbers numbers = dated && is_date_column(node, scope.table) ? Numbers{days_of(node, inner)}
                                                                 : numbers_of(node, inner);
    missing = missing || numbers.values.isNaN();
    return numbers;
  };
  Numbers result = operand(0);
  for (std::size_t step = 1; step < operands.size(); ++step) {
    Numbers other = operand(step);
    if (from_right) std::swap(result, other);
    apply_operator(operands[step].link, result, other);
  }
  for (Index i = 0; i < result.values.size(); ++i) {
    double& value = result.values[i];
    if (!std::isfinite(value) && !missing[i]) value = after_fault(value, chain, scope, i);
  }
  return result;
}

}  // namespace

Numbers numbers_of(const Node& node, const Scope& scope) {
  switch (node.kind) {
    case Node::Kind::number:
      return {Eigen::ArrayXd::Constant(scope.table.rows(), node.value)};
    case Node::Kind::name:
      return column_numbers(scope.table.column(node.text), scope);
    case Node::Kind::quoted:
      throw InputError(
          fmt::format("{} is text, where a number is needed; remove the quotes", to_text(node)));
    case Node::Kind::call:
      if (!gives_levels(node)) return apply_call(node, scope);
      throw InputError(fmt::format(
          "{} is a factor, where a number is needed; compare it with a label", to_text(node)));
    case Node::Kind::chain:
      if (is_comparison(node)) return {compare(node, scope.steady())};
      if (node.chain_link() == "%in%") return {is_member(node, scope.steady())};
      if (node.chain_link() == "&" || node.chain_link() == "|") return {apply_logic(node, scope)};
      return apply_chain(node, scope);
    default:
      break;
  }
  Numbers numbers = numbers_of(node.children.at(0), node.text == "!" ? scope.steady() : scope);
  Eigen::ArrayXd& values = numbers.values;
  if (node.text == "!") return {values.isNaN().select(values, (values == 0).cast<double>())};
  if (node.text == "-") values = -values;
  return numbers;
}

Eigen::ArrayXd complete_numbers_of(const Node& node, const Scope& scope) {
  Eigen::ArrayXd values = numbers_of(node, scope).values;
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) fail_for_missing(node, scope.table, i);
  }
  return values;
}

}  // namespace mcsim
