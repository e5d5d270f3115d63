#include "core/formula/checks.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/formula/calls.hpp"
#include "core/formula/translations.hpp"
#include "core/text/literals.hpp"

namespace mcsim {
namespace {

void require_known_function(const FormulaSyntax& syntax, const Node& call) {
  const Names& known = function_names();
  if (contains(known, call.text)) return;
  syntax.fail(call, fmt::format("unknown function '{}'; {}", call.text,
                                suggest_function(call.text, known, formula_function_advice())));
}

CallArguments checked_arguments(const FormulaSyntax& syntax, const Node& call) {
  CallArguments arguments = arguments_of(call);
  if (arguments.fault == nullptr) return arguments;
  syntax.fail(*arguments.fault, fmt::format("{}; write {}",
                                            arguments.fault == &call ? "an argument is missing"
                                                                     : "unexpected argument",
                                            arguments.usage));
}

void check_flag(const FormulaSyntax& syntax, const Node* flag) {
  if (flag == nullptr || (flag->kind == Node::Kind::number && flag->value == 0)) return;
  // scale(x, center = 1) subtracts 1 in R.
  if (!flag->is(Node::Kind::number, "TRUE")) syntax.fail(*flag, "write TRUE or FALSE here");
}

/// A number, a text, c(...), from:to or seq(...).
void check_list(const FormulaSyntax& syntax, const Node& wrapped) {
  const Node& list = unwrapped(wrapped);
  if (list.is(Node::Kind::call, "c")) {
    if (list.children.empty()) syntax.fail(list, "this list is empty; put values in it");
    for (const Node& item : list.children) check_list(syntax, item);
    return;
  }
  if (list.kind == Node::Kind::call && !list.is(Node::Kind::call, "seq"))
    require_known_function(syntax, list);
  if (!is_constant(list)) {
    syntax.fail(list, "list the values here, as in c(1, 2), c(\"a\", \"b\") or 1:5");
  }
  if (list.is(Node::Kind::call, "seq")) {
    checked_arguments(syntax, list);
  } else if (list.chain_link() != ":" || list.children.size() > 2) {
    if (list.kind != Node::Kind::quoted) check_arithmetic(syntax, list);
    return;
  }
  for (const Node& end : list.children) check_arithmetic(syntax, end);
}

void check_text_or_variable(const FormulaSyntax& syntax, const Node& node) {
  if (unwrapped(node).kind != Node::Kind::quoted) check_variable(syntax, node);
}

void refuse_bare_date(const FormulaSyntax& syntax, const Node& node) {
  std::string text;
  for (const Node& part : node.children) text += part.link + part.text;
  if (node.kind != Node::Kind::chain || !iso_date_days(text)) return;
  syntax.fail(node, fmt::format("this would subtract; put a date in quotes, as in \"{}\"", text));
}

void check_comparison(const FormulaSyntax& syntax, const Node& chain) {
  for (const Node& operand : chain.children) {
    refuse_bare_date(syntax, unwrapped(operand));
    if (operand.kind == Node::Kind::number && std::isnan(operand.value)) {
      syntax.fail(operand, "a comparison with NA is always missing; write is.na(x)");
    }
    // "age" > 30 compares no column.
    (is_constant(chain) ? check_arithmetic : check_text_or_variable)(syntax, operand);
  }
}

void check_row_call(const FormulaSyntax& syntax, const Node& call, const RowFunction& function) {
  if (function.takes_any_number ? call.children.size() < 2 : call.children.size() != 2) {
    syntax.fail(
        call,
        fmt::format(
            "write {}(a, b), which works inside each row{}", call.text,
            function.takes_any_number
                ? "; for the whole sample there are total(x), quantile(x, 0) and quantile(x, 1)"
                : ""));
  }
  for (const Node& argument : call.children) {
    if (!argument.link.empty())
      syntax.fail(argument, "unexpected argument; give it without a name");
    check_arithmetic(syntax, argument);
  }
}

void check_call(const FormulaSyntax& syntax, const Node& call) {
  if (gives_levels(call) || is_basis_call(call) || call.text == "i") {
    syntax.fail(
        call,
        fmt::format("{}() gives several columns; use it as a term of its own, to the right of '~'",
                    call.text));
  }
  require_known_function(syntax, call);
  if (const auto* function = find_named(row_functions(), call.text))
    return check_row_call(syntax, call, *function);
  const CallArguments arguments = checked_arguments(syntax, call);
  if (call.text == "count") return;
  if (call.text == "quantile" && !is_constant(*arguments[1])) {
    syntax.fail(*arguments[1], "write a number from 0 to 1 here");
  }
  if (call.text == "is.na") return check_variable(syntax, *arguments[0]);
  if (call.text == "as.Date") return check_text_or_variable(syntax, *arguments[0]);
  check_arithmetic(syntax, *arguments[0]);
  for (std::size_t k = 1; k < arguments.nodes.size(); ++k) {
    if (arguments[k] == nullptr) continue;
    if (call.text == "scale") {
      check_flag(syntax, arguments[k]);
    } else {
      check_arithmetic(syntax, *arguments[k]);
    }
  }
}

}  // namespace

void check_arithmetic(const FormulaSyntax& syntax, const Node& node) {
  if (node.kind == Node::Kind::call) return check_call(syntax, node);
  if (is_comparison(node)) return check_comparison(syntax, node);
  if (node.chain_link() == "%in%") {
    check_variable(syntax, node.children[0]);
    return check_list(syntax, node.children[1]);
  }
  if (node.kind == Node::Kind::quoted) {
    syntax.fail(node,
                "text can only be compared with a column, as in I(sex == \"f\"); put a column's "
                "name in `backquotes`");
  }
  if (node.kind == Node::Kind::slopes) {
    syntax.fail(node, "slopes in brackets belong after the bar, as in y ~ x | id[year]");
  }
  if (node.kind == Node::Kind::parentheses && node.children.empty()) {
    syntax.fail(node, "these parentheses are empty; put an expression in them");
  }
  for (const Node& child : node.children) {
    if (child.link == ":") syntax.fail(child, "':' has no meaning in arithmetic; use '*'");
    check_arithmetic(syntax, child);
  }
}

void check_variable(const FormulaSyntax& syntax, const Node& node) {
  if (node.is(Node::Kind::call, "bins")) return check_atom(syntax, node);
  if (!gives_levels(node) && !node.is(Node::Kind::call, "ifelse"))
    return check_arithmetic(syntax, node);
  const CallArguments arguments = checked_arguments(syntax, node);
  if (node.text == "ifelse") {
    check_arithmetic(syntax, *arguments[0]);
    for (const std::size_t k : {1, 2}) check_text_or_variable(syntax, *arguments[k]);
  } else if (node.text == "cut") {
    check_arithmetic(syntax, *arguments[0]);
    check_list(syntax, *arguments[1]);
    if (arguments[2] != nullptr) check_list(syntax, *arguments[2]);
    for (const std::size_t k : {3, 4}) check_flag(syntax, arguments[k]);
  } else {
    check_variable(syntax, *arguments[0]);
    if (node.text == "relevel") check_list(syntax, *arguments[1]);
  }
}

void check_atom(const FormulaSyntax& syntax, const Node& node) {
  if (is_basis_call(node)) {
    const BasisCall call = read_basis_call(syntax, node);
    for (const Node* variable : call.variables) check_arithmetic(syntax, *variable);
  } else if (node.is(Node::Kind::call, "i")) {
    const CallArguments arguments = checked_arguments(syntax, node);
    check_variable(syntax, *arguments[0]);
    if (arguments[1] != nullptr) check_variable(syntax, *arguments[1]);
    if (arguments[2] != nullptr) check_list(syntax, *arguments[2]);
  } else {
    check_variable(syntax, node);
  }
}

}  // namespace mcsim
