#include "core/formula/calls.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/formula/bases.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

void require_one_argument(const FormulaSyntax& syntax, const Node& call) {
  if (call.children.size() != 1 || !call.children[0].link.empty()) {
    syntax.fail(call, fmt::format("{0}() takes one argument, as in {0}(x)", call.text));
  }
}

}  // namespace

const std::vector<ScalarFunction>& scalar_functions() {
  static const std::vector<ScalarFunction> functions{
      {"I", [](double x) { return x; }},
      {"log", [](double x) { return std::log(x); }},
      {"log2", [](double x) { return std::log2(x); }},
      {"log10", [](double x) { return std::log10(x); }},
      {"log1p", [](double x) { return std::log1p(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"sqrt", [](double x) { return std::sqrt(x); }},
      {"abs", [](double x) { return std::abs(x); }},
      {"floor", [](double x) { return std::floor(x); }},
      {"ceiling", [](double x) { return std::ceil(x); }},
      {"sin", [](double x) { return std::sin(x); }},
      {"cos", [](double x) { return std::cos(x); }},
      {"asinh", [](double x) { return std::asinh(x); }},
  };
  return functions;
}

bool is_factor_call(const Node& node) {
  return node.kind == Node::Kind::call &&
         (node.text == "factor" || node.text == "as.factor" || node.text == "C");
}

bool is_basis_call(const Node& node) {
  return node.is(Node::Kind::call, "poly") || node.is(Node::Kind::call, "bins");
}

bool is_text_comparison(const Node& node) {
  if (node.kind != Node::Kind::chain || node.children.size() != 2) return false;
  const Node& left = node.children[0];
  const Node& right = node.children[1];
  return (right.link == "==" || right.link == "!=") &&
         ((left.kind == Node::Kind::name && right.kind == Node::Kind::quoted) ||
          (left.kind == Node::Kind::quoted && right.kind == Node::Kind::name));
}

BasisCall read_basis_call(const FormulaSyntax& syntax, const Node& call) {
  constexpr int kHighestDegree = 50;
  const bool poly = call.text == "poly";
  const std::string usage =
      poly ? "write poly(a, 3) or poly(a, b, degree = 3)" : "write bins(a, 10) or bins(a, b, 4)";
  const double most = poly ? kHighestDegree : 1e6;
  BasisCall result;
  for (const Node& argument : call.children) {
    const bool number = argument.kind == Node::Kind::number;
    if (number && poly && argument.link == "raw") {
      result.raw = argument.value != 0;
    } else if (number && result.order == 0 &&
               (argument.link.empty() || argument.link == (poly ? "degree" : "bins"))) {
      if (argument.value < 1 || argument.value > most ||
          argument.value != std::floor(argument.value)) {
        syntax.fail(argument, fmt::format("{} must be a whole number from 1 to {}; {}",
                                          argument.value, most, usage));
      }
      result.order = static_cast<int>(argument.value);
    } else if (!number && argument.link.empty()) {
      result.variables.push_back(&argument);
    } else {
      syntax.fail(argument, "unexpected argument; " + usage);
    }
  }
  if (result.order == 0 || result.variables.empty()) {
    syntax.fail(call, "an argument is missing; " + usage);
  }
  if (poly && monomial_count(std::ssize(result.variables), result.order) > kMostColumns) {
    syntax.fail(
        call, fmt::format("this is past the limit of {} columns; lower the degree", kMostColumns));
  }
  return result;
}

void check_arithmetic(const FormulaSyntax& syntax, const Node& node) {
  if (is_text_comparison(node)) return;
  if (node.kind == Node::Kind::quoted) {
    syntax.fail(node,
                "text can only be compared with a column, as in I(sex == \"f\"); put a "
                "column's name in `backquotes`");
  }
  if (is_factor_call(node) || is_basis_call(node)) {
    syntax.fail(node, fmt::format("{}() gives several columns; use it as a term of its own, to "
                                  "the right of '~'",
                                  node.text));
  }
  if (node.kind == Node::Kind::call) {
    Names known = names_of(scalar_functions());
    if (!contains(known, node.text)) {
      known.insert(known.begin(), {"factor", "poly", "bins"});
      syntax.fail(node,
                  fmt::format("unknown function '{}'; {}", node.text, suggest(node.text, known)));
    }
    require_one_argument(syntax, node);
  }
  if (node.kind == Node::Kind::parentheses && node.children.empty()) {
    syntax.fail(node, "these parentheses are empty; put an expression in them");
  }
  for (const Node& child : node.children) {
    if (child.link == ":") syntax.fail(child, "':' has no meaning in arithmetic; use '*'");
    check_arithmetic(syntax, child);
  }
}

void check_atom(const FormulaSyntax& syntax, const Node& node) {
  if (is_factor_call(node)) {
    require_one_argument(syntax, node);
    check_arithmetic(syntax, node.children[0]);
  } else if (is_basis_call(node)) {
    const BasisCall call = read_basis_call(syntax, node);
    for (const Node* variable : call.variables) check_arithmetic(syntax, *variable);
  } else {
    check_arithmetic(syntax, node);
  }
}

}  // namespace mcsim
