#include "core/formula/syntax.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <mcsim/error.hpp>

#include "core/formula/tokens.hpp"
#include "core/text/literals.hpp"

namespace mcsim {
namespace {

std::string chain_text(const Node& node) {
  std::string text;
  for (const Node& child : node.children) {
    const bool tight = child.link.empty() || child.link == ":" || child.link == "^";
    text += (tight ? child.link : " " + child.link + " ") + to_text(child);
  }
  return text;
}

std::string arguments_text(const Node& node) {
  Names arguments;
  for (const Node& child : node.children) {
    arguments.push_back((child.link.empty() ? "" : child.link + " = ") + to_text(child));
  }
  return fmt::format("({})", fmt::join(arguments, ", "));
}

std::string slopes_text(const Node& node) {
  Names slopes;
  for (std::size_t k = 1; k < node.children.size(); ++k)
    slopes.push_back(to_text(node.children[k]));
  return fmt::format("{}{}{}{}", to_text(node.children[0]), node.text, fmt::join(slopes, ", "),
                     std::string(node.text.size(), ']'));
}

std::string number_text(const Node& node) {
  if (std::isnan(node.value)) return "NA";
  if (std::isinf(node.value)) return "Inf";
  if (node.value >= kFirstInexactWhole && !node.text.empty() && all_digits(node.text))
    return node.text;
  return node.value < 0 ? fmt::format("({})", node.value) : fmt::format("{}", node.value);
}

}  // namespace

std::optional<std::string> FormulaSyntax::column_for(const std::string& name,
                                                     const Names& columns) {
  const auto found = match_name(name, columns);
  if (!found) return std::nullopt;
  if (columns[*found] != name) {
    add_once(guesses, fmt::format("There is no column '{}', so '{}' is used in its place. If that "
                                  "is meant, write it in the same letter case.",
                                  name, columns[*found]));
  }
  return columns[*found];
}

void FormulaSyntax::fail(const Node& at, std::string_view problem) const {
  fail_in_formula(source, at.position, problem);
}

std::string to_text(const Node& node) {
  switch (node.kind) {
    case Node::Kind::number:
      return number_text(node);
    case Node::Kind::slopes:
      return slopes_text(node);
    case Node::Kind::name:
      return is_plain_name(node.text) ? node.text : "`" + node.text + "`";
    case Node::Kind::quoted:
      return fmt::format("{0}{1}{0}", contains(node.text, '"') ? '\'' : '"', node.text);
    case Node::Kind::unary:
      return node.text + to_text(node.children[0]);
    case Node::Kind::chain:
      return chain_text(node);
    case Node::Kind::call:
    case Node::Kind::parentheses:
      break;
  }
  return node.text + arguments_text(node);
}

std::string to_text(const FormulaSyntax& formula) {
  std::string text = to_text(formula.outcome) + " ~ " + to_text(formula.regressors);
  if (formula.effects) text += " | " + to_text(*formula.effects);
  if (formula.endogenous && formula.instruments)
    text += " | " + to_text(*formula.endogenous) + " ~ " + to_text(*formula.instruments);
  return text;
}

void collect_variables(const Node& node, Names& names) {
  if (node.kind == Node::Kind::name) names.push_back(node.text);
  for (const Node& child : node.children) collect_variables(child, names);
}

Names variables_of(const FormulaSyntax& formula) {
  Names names;
  collect_variables(formula.outcome, names);
  for (const Node* sum : FormulaSyntax::sums_of_terms(formula)) collect_variables(*sum, names);
  if (formula.effects) collect_variables(*formula.effects, names);
  return names;
}

Node sum_of(const Names& names, std::size_t position) {
  Node sum{.kind = Node::Kind::chain, .position = position};
  for (const std::string& name : names) {
    sum.children.push_back({.kind = Node::Kind::name,
                            .text = name,
                            .link = sum.children.empty() ? "" : "+",
                            .position = position});
  }
  Node result{.kind = Node::Kind::parentheses, .position = position};
  if (!names.empty()) result.children.push_back(std::move(sum));
  return result;
}

}  // namespace mcsim
