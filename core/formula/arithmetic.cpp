#include "core/formula/arithmetic.hpp"

#include <fmt/format.h>

#include <map>
#include <mcsim/error.hpp>

#include "core/formula/calls.hpp"

namespace mcsim {
namespace {

double truth(bool condition) {
  return condition ? 1 : 0;
}

void apply_operator(const std::string& symbol, Eigen::ArrayXd& left, const Eigen::ArrayXd& right) {
  using Operator = double (*)(double, double);
  static const std::map<std::string, Operator> operators{
      {"+", [](double a, double b) { return a + b; }},
      {"-", [](double a, double b) { return a - b; }},
      {"*", [](double a, double b) { return a * b; }},
      {"/", [](double a, double b) { return a / b; }},
      {"^", [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); }},
      {"%%", [](double a, double b) { return a - b * std::floor(a / b); }},
      {"<", [](double a, double b) { return truth(a < b); }},
      {"<=", [](double a, double b) { return truth(a <= b); }},
      {">", [](double a, double b) { return truth(a > b); }},
      {">=", [](double a, double b) { return truth(a >= b); }},
      {"==", [](double a, double b) { return truth(a == b); }},
      {"!=", [](double a, double b) { return truth(a != b); }},
      {"&", [](double a, double b) { return truth(a != 0 && b != 0); }},
      {"|", [](double a, double b) { return truth(a != 0 || b != 0); }},
  };
  std::transform(left.begin(), left.end(), right.begin(), left.begin(), operators.at(symbol));
}

Eigen::ArrayXd compare_with_text(const Node& node, const Table& table) {
  const bool name_first = node.children[0].kind == Node::Kind::name;
  const Column& column = table.column(node.children[name_first ? 0 : 1].text);
  const std::string& text = node.children[name_first ? 1 : 0].text;
  const Names& levels = column.labels.levels;
  const auto level = std::find(levels.begin(), levels.end(), text);
  if (level == levels.end()) {
    throw InputError(fmt::format("the column '{}' never has the value \"{}\"; {}", column.name,
                                 text, suggest(text, levels)));
  }
  const auto codes = Eigen::ArrayXi::Map(column.labels.codes.data(), table.rows());
  const Eigen::ArrayXd equal = (codes == static_cast<int>(level - levels.begin())).cast<double>();
  return node.children[1].link == "==" ? equal : 1 - equal;
}

const Eigen::ArrayXd& numbers_of(const Column& column) {
  if (column.values.size() == 0) {
    throw InputError(fmt::format(
        "the column '{0}' holds text, such as \"{1}\", where numbers are needed; recode it, or "
        "compare it as in I({0} == \"{1}\")",
        column.name, column.labels.levels.at(0)));
  }
  return column.values;
}

Eigen::ArrayXd apply_function(const Node& call, const Table& table) {
  const auto& functions = scalar_functions();
  const auto function = std::find_if(functions.begin(), functions.end(),
                                     [&](const auto& known) { return known.name == call.text; });
  Eigen::ArrayXd values = evaluate_arithmetic(call.children[0], table);
  for (Index i = 0; i < values.size(); ++i) {
    const double argument = values[i];
    values[i] = function->apply(argument);
    if (std::isfinite(values[i])) continue;
    throw InputError(fmt::format(
        "{} is not finite in row {}: it takes the {} of {}{}; drop such rows or use another "
        "transformation",
        to_text(call), table.original_row(i), call.text, argument < 0 ? "the negative number " : "",
        argument));
  }
  return values;
}

Eigen::ArrayXd apply_chain(const Node& node, const Table& table) {
  const auto& operands = node.children;
  const bool from_right = operands.back().link == "^";
  Eigen::ArrayXd values = evaluate_arithmetic(from_right ? operands.back() : operands[0], table);
  for (std::size_t step = 1; step < operands.size(); ++step) {
    Eigen::ArrayXd other =
        evaluate_arithmetic(operands[from_right ? operands.size() - 1 - step : step], table);
    if (from_right) values.swap(other);
    apply_operator(operands[step].link, values, other);
  }
  for (Index i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    throw InputError(fmt::format(
        "{} is not finite in row {} (a division by zero, a root of a negative number or an "
        "overflow); drop such rows or change the expression",
        to_text(node), table.original_row(i)));
  }
  return values;
}

}  // namespace

Eigen::ArrayXd evaluate_arithmetic(const Node& node, const Table& table) {
  switch (node.kind) {
    case Node::Kind::number:
      return Eigen::ArrayXd::Constant(table.rows(), node.value);
    case Node::Kind::name:
      return numbers_of(table.column(node.text));
    case Node::Kind::call:
      return apply_function(node, table);
    case Node::Kind::chain:
      return is_text_comparison(node) ? compare_with_text(node, table) : apply_chain(node, table);
    default:
      break;
  }
  Eigen::ArrayXd values = evaluate_arithmetic(node.children.at(0), table);
  if (node.text == "-") values = -values;
  if (node.text == "!") values = (values == 0).cast<double>();
  return values;
}

}  // namespace mcsim
