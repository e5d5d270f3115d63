#include "sim/designs/cell_formula.hpp"

#include <fmt/format.h>

#include "core/formula/calls.hpp"
#include "core/formula/subset.hpp"
#include "core/model/model_data.hpp"

namespace mcsim {
namespace {

struct Substitution {
  const FormulaSyntax& syntax;
  const Variables& variables;
  const Parameters& parameters;

  [[nodiscard]] const Variable* wide_variable(const Node& node) const {
    const Variable* variable = node.kind == Node::Kind::name ? variables.find(node.text) : nullptr;
    return variable != nullptr && variable->wide ? variable : nullptr;
  }

  static void replace(Node& node, Node replacement) {
    replacement.link = node.link;
    node = std::move(replacement);
  }

  void list_columns(Node& call) const {
    std::vector<Node> arguments;
    bool lost_a_variable = false;
    for (Node& argument : call.children) {
      if (const Variable* wide = wide_variable(argument)) {
        lost_a_variable = lost_a_variable || wide->width == 0;
        for (const std::string& name : variables.column_names(*wide)) {
          arguments.push_back(
              {.kind = Node::Kind::name, .text = name, .position = argument.position});
        }
      } else {
        apply(argument, true);
        arguments.push_back(std::move(argument));
      }
    }
    const bool is_empty =
        lost_a_variable && (arguments.empty() || arguments[0].kind == Node::Kind::number);
    call.children = std::move(arguments);
    if (is_empty) replace(call, sum_of({}, call.position));
  }

  [[nodiscard]] bool is_reduction(const Node& node) const {
    return (node.is(Node::Kind::call, "sum") || node.is(Node::Kind::call, "norm")) &&
           node.children.size() == 1 && wide_variable(node.children[0]) != nullptr;
  }

  /// Its columns, and zeros up to the two arguments that a formula's sum() needs.
  [[nodiscard]] std::vector<Node> sum_terms(const Variable& wide, std::size_t position) const {
    Node sum = sum_of(variables.column_names(wide), position);
    std::vector<Node> terms =
        sum.children.empty() ? std::vector<Node>() : std::move(sum.children[0].children);
    for (Node& term : terms) term.link.clear();
    if (terms.size() < 2) terms.resize(2);
    return terms;
  }

  void apply(Node& node, bool in_arithmetic) const {
    if (is_basis_call(node)) return list_columns(node);
    if (is_reduction(node)) {
      node.children = sum_terms(*wide_variable(node.children[0]), node.position);
      return;
    }
    if (in_arithmetic && node.is(Node::Kind::name, "n") && variables.counts_rows_as_n()) {
      replace(node, {.kind = Node::Kind::call, .text = "count", .position = node.position});
    } else if (node.kind == Node::Kind::name && parameters.contains(node.text)) {
      node.kind = Node::Kind::number;
      node.value = parameters.at(node.text);
      node.text.clear();
    } else if (const Variable* wide = wide_variable(node)) {
      if (in_arithmetic) {
        syntax.fail(
            node,
            fmt::format(
                "'{0}' has several columns; name one, such as {0}1, or define a variable for this",
                node.text));
      }
      return replace(node, sum_of(variables.column_names(*wide), node.position));
    }
    for (Node& child : node.children)
      apply(child,
            in_arithmetic || node.kind == Node::Kind::call || node.kind == Node::Kind::slopes);
  }
};

}  // namespace

Formula cell_formula(const std::string& text, const Variables& variables,
                     const Parameters& parameters) {
  FormulaSyntax syntax = parse_formula(text);
  const Substitution substitution{syntax, variables, parameters};
  substitution.apply(syntax.outcome, true);
  for (Node* sum : FormulaSyntax::sums_of_terms(syntax)) substitution.apply(*sum, false);
  if (syntax.effects) substitution.apply(*syntax.effects, false);

  // The row number is a column only if the formula names it, so that "." leaves it out.
  Names columns = variables.all_column_names();
  if (!contains(variables_of(syntax), columns[0])) columns.erase(columns.begin());
  Formula formula = expand_formula(std::move(syntax), columns);
  note_blocks(variables.table(), formula);
  return formula;
}

void add_cell_subset(const std::string& text, const Variables& variables,
                     const Parameters& parameters, Formula& formula) {
  if (text.empty()) return;
  FormulaSyntax subset = parse_subset(text);
  Substitution{subset, variables, parameters}.apply(subset.outcome, true);
  add_subset(std::move(subset), variables.all_column_names(), formula);
}

}  // namespace mcsim
