#include "core/formula/column_uses.hpp"

#include <map>
#include <set>

#include "core/formula/calls.hpp"

namespace mcsim {
namespace {

enum class Role { value, term, label, group };

/// Whether the operand is, or lists, text or dates.
bool is_quoted_operand(const Node& operand) {
  const Node& node = unwrapped(operand);
  if (node.is(Node::Kind::call, "c")) {
    return std::any_of(node.children.begin(), node.children.end(), is_quoted_operand);
  }
  return node.kind == Node::Kind::quoted || node.is(Node::Kind::call, "as.Date");
}

Role role_of(const Node& parent, const Node& child, Role of_parent) {
  if (parent.kind == Node::Kind::parentheses) return of_parent;
  if (is_comparison(parent) || parent.chain_link() == "%in%") {
    const bool quoted =
        std::any_of(parent.children.begin(), parent.children.end(), is_quoted_operand);
    return quoted ? Role::label : Role::value;
  }
  if (parent.kind != Node::Kind::call) return Role::value;
  if (parent.text == "is.na" || parent.text == "as.Date") return Role::label;
  if (parent.text == "i") return &child == arguments_of(parent)[0] ? Role::group : Role::term;
  return is_factor_call(parent) || parent.text == "relevel" ? Role::group : Role::value;
}

void note_uses(const Node& node, Role role, std::map<std::string, ColumnUse>& uses) {
  if (node.kind == Node::Kind::name) {
    ColumnUse& use = uses.try_emplace(node.text, ColumnUse{node.text}).first->second;
    (role == Role::value || role == Role::term ? use.as_value : use.as_label) = true;
    use.as_term = use.as_term || role == Role::term;
    use.as_group = use.as_group || role == Role::group;
  }
  for (const Node& child : node.children) note_uses(child, role_of(node, child, role), uses);
}

/// Passes through the operators that join terms.
void note_terms(const Node& node, Role role, std::map<std::string, ColumnUse>& uses) {
  if (node.kind == Node::Kind::name || node.kind == Node::Kind::call)
    return note_uses(node, role, uses);
  for (const Node& child : node.children) {
    const bool is_slope = node.kind == Node::Kind::slopes && &child != node.children.data();
    note_terms(child, is_slope ? Role::value : role, uses);
  }
}

std::vector<ColumnUse> listed_uses(const std::map<std::string, ColumnUse>& uses) {
  std::vector<ColumnUse> result;
  result.reserve(uses.size());
  for (const auto& [name, use] : uses) result.push_back(use);
  return result;
}

template <class Visitor>
void for_each_node_used(const Formula& formula, const Visitor& visit) {
  const auto visit_term = [&](const Term& term, Role role) {
    for (const int atom : term) visit(formula.atoms[atom], role);
  };
  visit(formula.syntax.outcome, Role::value);
  for (const Term& term : formula.terms) visit_term(term, Role::term);
  for (const Term& term : formula.instruments) visit_term(term, Role::term);
  for (const Term& effect : formula.effects) visit_term(effect, Role::group);
  for (const Slope& slope : formula.slopes) {
    visit_term(slope.group, Role::group);
    visit(slope.variable, Role::value);
  }
  for (const Node* column : formula.cluster_columns()) visit(*column, Role::group);
  if (formula.subset) visit(*formula.subset, Role::value);
  if (formula.weights) visit(*formula.weights, Role::value);
}

}  // namespace

std::vector<ColumnUse> columns_used(const Formula& formula) {
  std::map<std::string, ColumnUse> uses;
  for_each_node_used(formula, [&](const Node& node, Role role) { note_uses(node, role, uses); });
  return listed_uses(uses);
}

std::vector<ColumnUse> names_used(const std::vector<FormulaSyntax>& formulas,
                                  const std::vector<Node>& expressions, const Names& groups) {
  std::map<std::string, ColumnUse> uses;
  for (const FormulaSyntax& formula : formulas) {
    note_uses(formula.outcome, Role::value, uses);
    for (const Node* sum : FormulaSyntax::sums_of_terms(formula))
      note_terms(*sum, Role::term, uses);
    if (formula.effects) note_terms(*formula.effects, Role::group, uses);
  }
  for (const Node& expression : expressions) note_uses(expression, Role::value, uses);
  for (const std::string& name : groups)
    note_uses({.kind = Node::Kind::name, .text = name}, Role::group, uses);
  return listed_uses(uses);
}

std::vector<const Node*> nodes_used(const Formula& formula) {
  std::vector<const Node*> nodes;
  std::set<const Node*> seen;
  for_each_node_used(formula, [&](const Node& node, Role /*role*/) {
    if (seen.insert(&node).second) nodes.push_back(&node);
  });
  return nodes;
}

}  // namespace mcsim
