#include "core/formula/resolve.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>

#include "core/formula/translations.hpp"

namespace mcsim {
namespace {

/// Turns the name of one of R's constants into its number.
bool make_constant(Node& node) {
  static const std::map<std::string, double> constants{{"T", 1},
                                                       {"F", 0},
                                                       {"NA", std::nan("")},
                                                       {"Inf", HUGE_VAL},
                                                       {"pi", std::numbers::pi},
                                                       {"_pi", std::numbers::pi},
                                                       {"_e", std::numbers::e}};
  const auto found = constants.find(node.text);
  if (found == constants.end()) return false;
  node.kind = Node::Kind::number;
  node.value = found->second;
  node.text = node.text == "T" ? "TRUE" : node.text == "F" ? "FALSE" : "";
  return true;
}

bool is_flag_argument(const Node& node) {
  return contains(Names{"raw", "center", "scale", "right", "include.lowest", "ref"}, node.link);
}

/// Whether T or F would be a constant here to any user of R, though there is a column t or f.
bool expects_logical(const Node& parent, const Node& child) {
  if (parent.is(Node::Kind::call, "c")) return true;
  if (parent.is(Node::Kind::call, "ifelse")) return &child != parent.children.data();
  const std::string_view link = parent.chain_link();
  return (link == "==" || link == "!=") && &child == &parent.children[1] &&
         parent.children[0].kind != Node::Kind::number;
}

struct Resolver {
  FormulaSyntax& syntax;
  const Names& columns;

  void resolve_name(Node& node, bool prefers_constant) const {
    const bool is_exact = contains(columns, node.text);
    if ((is_flag_argument(node) || (prefers_constant && !is_exact)) && make_constant(node)) return;
    if (const auto found = syntax.column_for(node.text, columns)) {
      node.text = *found;
    } else if (!make_constant(node)) {
      const std::string advice = stata_advice(node.text);
      syntax.fail(node, fmt::format("there is no column '{}'; {}", node.text,
                                    advice.empty() ? suggest(node.text, columns) : advice));
    }
  }

  void resolve(Node& node, const Names* rest, bool prefers_constant = false) const {
    if (node.is(Node::Kind::name, ".") && rest != nullptr) {
      Node sum = sum_of(*rest, node.position);
      sum.link = node.link;
      node = std::move(sum);
      return;
    }
    if (node.kind == Node::Kind::name) resolve_name(node, prefers_constant);
    for (Node& child : node.children) {
      resolve(child, node.kind == Node::Kind::call ? nullptr : rest, expects_logical(node, child));
    }
  }
};

}  // namespace

void resolve_names(FormulaSyntax& syntax, const Names& columns, Names spoken_for) {
  const Resolver resolver{syntax, columns};
  resolver.resolve(syntax.outcome, nullptr);
  collect_variables(syntax.outcome, spoken_for);
  for (std::optional<Node>* part : {&syntax.effects, &syntax.endogenous, &syntax.instruments}) {
    if (!part->has_value()) continue;
    resolver.resolve(part->value(), nullptr);
    collect_variables(part->value(), spoken_for);
  }
  Names rest = columns;
  std::erase_if(rest, [&](const std::string& name) { return contains(spoken_for, name); });
  resolver.resolve(syntax.regressors, &rest);
}

}  // namespace mcsim
