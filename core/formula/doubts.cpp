#include "core/formula/doubts.hpp"

#include <fmt/format.h>

#include <set>

#include "core/formula/calls.hpp"
#include "core/formula/evaluation.hpp"

namespace mcsim {

Names doubts_about(const FormulaSyntax& syntax) {
  Names doubts = syntax.guesses;
  any_node(syntax, [&](const Node& node) {
    const auto& operands = node.children;
    if (is_comparison(node) && operands.size() > 2 &&
        !std::all_of(operands.begin() + 1, operands.end(),
                     [](auto& o) { return is_order_link(o.link); })) {
      add_once(doubts, fmt::format("In {}, the 0 or 1 of one comparison enters the next. If all "
                                   "must hold, join them with '&'.",
                                   to_text(node)));
    }
    if (node.is(Node::Kind::call, "rank")) {
      add_once(doubts, fmt::format("{} ranks equal values in the order of their rows, where R "
                                   "would give them their average rank.",
                                   to_text(node)));
    }
    return false;
  });
  return doubts;
}

Names doubts_about_endogenous(const Formula& formula) {
  Names doubts;
  for (const Term& endogenous : std::span(formula.terms).first(formula.endogenous_terms)) {
    Names variables;
    for (const int atom : endogenous) collect_variables(formula.atoms[atom], variables);
    // Of several, it is not known which is at fault.
    if (variables.size() != 1) continue;
    for (const std::span<const Term> terms :
         {formula.exogenous(), std::span(formula.effects), std::span(formula.instruments)}) {
      for (const Term& term : terms) {
        if (!formula.uses(term, variables[0])) continue;
        add_once(doubts, fmt::format("{} counts as exogenous, but is made from '{}', as the "
                                     "endogenous {} is. If it is endogenous too, move it there.",
                                     formula.label(term), variables[0], formula.label(endogenous)));
      }
    }
  }
  return doubts;
}

Names doubts_about_bar(const Formula& formula, const Table& table) {
  std::set<int> regressors;
  for (const Term& term : formula.terms) regressors.insert(term.begin(), term.end());
  Names repeated;
  for (const Term& effect : formula.effects) {
    for (const int number : effect) {
      const Node& atom = formula.atoms[number];
      const bool is_factor = is_text(atom, table) || atom.is(Node::Kind::call, "i") ||
                             (atom.kind == Node::Kind::name && table.column(atom.text).is_factor);
      if (regressors.contains(number) && !is_factor)
        add_once(repeated, formula.atom_labels[number]);
    }
  }
  if (repeated.empty()) return {};
  return {fmt::format(
      "{} {} on both sides of the bar. What follows the bar is fixed effects, not "
      "instruments: each value there gets a dummy. For instruments, write y ~ w | x ~ z.",
      list_some(repeated, 6), repeated.size() == 1 ? "stands" : "stand")};
}

Names doubts_about_clusters(const Formula& formula, const Table& table) {
  Names doubts;
  for (const Node* name : formula.cluster_columns()) {
    const Column& column = table.column(name->text);
    bool are_near = false;
    const auto is_whole = [](double value) {
      return std::abs(value) < 1e15 &&
             static_cast<double>(static_cast<std::int64_t>(value)) == value;
    };
    if (column.labels.codes.empty() && !std::ranges::all_of(column.values, is_whole))
      factor_of_near(column.values, false, are_near);
    if (!are_near) continue;
    add_once(doubts, fmt::format("Some values of '{}' differ only by rounding, and count as "
                                 "different clusters. If they are one, round them.",
                                 name->text));
  }
  return doubts;
}

}  // namespace mcsim
