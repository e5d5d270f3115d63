#include "core/formula/terms.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "core/formula/calls.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

/// Terms in order of first appearance.
class TermSet {
 public:
  void add(const Term& term) {
    if (seen_.insert(term).second) terms_.push_back(term);
  }
  void remove(const TermSet& other) {
    std::erase_if(terms_, [&](const Term& term) { return other.seen_.contains(term); });
    for (const Term& term : other.terms_) seen_.erase(term);
  }
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

 private:
  std::vector<Term> terms_;
  std::set<Term> seen_;
};

Term product_of(const Term& a, const Term& b) {
  Term product;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(product));
  return product;
}

class Expander {
 public:
  Expander(Formula& formula, bool effects) : formula_(formula), effects_(effects) {
    for (const std::string& label : formula.atom_labels) atoms_.emplace(label, atoms_.size());
  }

  TermSet expand(const Node& node) {
    TermSet result;
    if (node.kind == Node::Kind::name || node.kind == Node::Kind::call) {
      result.add({atom(node)});
    } else if (node.kind == Node::Kind::parentheses) {
      if (!node.children.empty()) result = expand(node.children[0]);
    } else if (node.kind == Node::Kind::chain) {
      append(result, node.children[0], false);
      for (std::size_t i = 1; i < node.children.size(); ++i) combine(result, node.children[i]);
    } else {
      append(result, node, false);
    }
    return result;
  }

 private:
  int atom(const Node& node) {
    const std::string label = node.kind == Node::Kind::name ? node.text : to_text(node);
    const auto [entry, added] = atoms_.emplace(label, atoms_.size());
    if (added) {
      formula_.atoms.push_back(node);
      formula_.atom_labels.push_back(label);
    }
    return entry->second;
  }

  void add(TermSet& set, const Term& term, const Node& at) const {
    set.add(term);
    if (std::ssize(set.terms()) > kMostColumns) too_many(at);
  }

  [[noreturn]] void too_many(const Node& at) const {
    formula_.syntax.fail(
        at, fmt::format("this expands past the limit of {} terms; use fewer interactions, or put "
                        "factors after '|'",
                        kMostColumns));
  }

  /// `+ node` or `- node`.
  void append(TermSet& set, const Node& node, bool remove) {
    if (node.is(Node::Kind::unary, "-") || node.is(Node::Kind::unary, "+")) {
      append(set, node.children[0], remove != (node.text == "-"));
    } else if (node.kind == Node::Kind::number && (node.value == 0 || node.value == 1)) {
      if (!effects_) formula_.intercept = (node.value == 1) != remove;
    } else if (node.kind == Node::Kind::quoted) {
      formula_.syntax.fail(node, "quoted text is not a term; put a column's name in `backquotes`");
    } else if (node.kind == Node::Kind::number || node.kind == Node::Kind::unary) {
      formula_.syntax.fail(node, "this is not a term; put arithmetic inside I(), as in I(2 * x)");
    } else if (remove) {
      set.remove(expand(node));
    } else {
      const TermSet more = expand(node);
      for (const Term& term : more.terms()) add(set, term, node);
    }
  }

  void add_products(TermSet& set, const std::vector<Term>& left, const TermSet& right,
                    const Node& at) const {
    // Repeats can keep the result small while the work is not.
    if (std::ssize(left) * std::ssize(right.terms()) > 100 * kMostColumns) too_many(at);
    for (const Term& a : left) {
      for (const Term& b : right.terms()) add(set, product_of(a, b), at);
    }
  }

  void raise(TermSet& set, const Node& power) const {
    if (power.kind != Node::Kind::number || power.value < 1 ||
        power.value != std::floor(power.value)) {
      formula_.syntax.fail(power,
                           "here '^' takes a whole number, as in (a + b)^2; for an "
                           "interaction write a:b");
    }
    if (set.terms().size() == 1 && power.value > 1) {
      const std::string label = formula_.label(set.terms()[0]);
      formula_.syntax.fail(power, fmt::format("outside I(), '^' crosses terms and would leave {0} "
                                              "as it is; write I({0}^{1}) for the power",
                                              label, power.value));
    }
    const TermSet base = set;
    for (std::size_t order = 1, size = 0;
         static_cast<double>(order) < power.value && size < set.terms().size(); ++order) {
      size = set.terms().size();
      add_products(set, std::vector<Term>(set.terms()), base, power);
    }
  }

  void combine(TermSet& set, const Node& node) {
    const std::string& symbol = node.link;
    if (symbol == "+" || symbol == "-") return append(set, node, symbol == "-");
    if (symbol == "^" && !effects_) return raise(set, node);
    if (node.kind == Node::Kind::number || !contains(Names{"*", ":", "^", "/"}, symbol)) {
      formula_.syntax.fail(node, "put arithmetic and conditions inside I(), as in I(x / 100)");
    }
    std::vector<Term> left = set.terms();
    const TermSet right = expand(node);
    if (symbol == "*") {
      for (const Term& term : right.terms()) add(set, term, node);
    } else if (symbol == "/") {
      Term all;
      for (const Term& term : left) all = product_of(all, term);
      left = {all};
    } else {
      set = {};
    }
    add_products(set, left, right, node);
  }

  Formula& formula_;
  bool effects_;
  std::map<std::string, int> atoms_;
};

/// Gives each name its column's spelling, and replaces `.` by `rest` where that is given.
void resolve_names(const FormulaSyntax& syntax, Node& node, const Names& columns,
                   const Names* rest) {
  if (node.is(Node::Kind::name, ".") && rest != nullptr) {
    Node sum = sum_of(*rest, node.position);
    sum.link = node.link;
    node = std::move(sum);
    return;
  }
  if (node.kind == Node::Kind::name) {
    const auto found = match_name(node.text, columns);
    if (!found) {
      syntax.fail(
          node, fmt::format("there is no column '{}'; {}", node.text, suggest(node.text, columns)));
    }
    node.text = columns[*found];
  }
  for (Node& child : node.children) {
    resolve_names(syntax, child, columns, node.kind == Node::Kind::call ? nullptr : rest);
  }
}

void note_uses(const Node& node, bool as_label, std::map<std::string, ColumnUse>& uses) {
  if (node.kind == Node::Kind::name) {
    ColumnUse& use = uses.try_emplace(node.text, ColumnUse{node.text}).first->second;
    (as_label ? use.as_label : use.as_value) = true;
  }
  const bool labels = is_factor_call(node) || is_text_comparison(node);
  for (const Node& child : node.children) note_uses(child, labels, uses);
}

}  // namespace

std::string Formula::label(const Term& term) const {
  std::string text;
  for (const int atom : term) text += (text.empty() ? "" : ":") + atom_labels[atom];
  return text;
}

Names Formula::variables(const Term& term) const {
  Names names;
  for (const int atom : term) collect_variables(atoms[atom], names);
  return names;
}

Formula expand_formula(FormulaSyntax syntax, const Names& columns) {
  Names spoken_for;
  resolve_names(syntax, syntax.outcome, columns, nullptr);
  collect_variables(syntax.outcome, spoken_for);
  if (syntax.effects) {
    resolve_names(syntax, *syntax.effects, columns, nullptr);
    collect_variables(*syntax.effects, spoken_for);
  }
  Names rest = columns;
  std::erase_if(rest, [&](const std::string& name) { return contains(spoken_for, name); });
  resolve_names(syntax, syntax.regressors, columns, &rest);

  Formula formula;
  formula.syntax = std::move(syntax);
  const FormulaSyntax& parsed = formula.syntax;
  formula.terms = Expander(formula, false).expand(parsed.regressors).terms();
  if (parsed.effects) formula.effects = Expander(formula, true).expand(*parsed.effects).terms();
  if (formula.terms.empty()) {
    parsed.fail(parsed.regressors, "there is no regressor to study; write it first, as in y ~ x");
  }
  check_arithmetic(parsed, parsed.outcome);
  for (const Node& atom : formula.atoms) check_atom(parsed, atom);
  for (const Term& term : formula.terms) {
    const Node& first = formula.atoms[term[0]];
    if (term.size() == 1 && to_text(first) == to_text(parsed.outcome)) {
      parsed.fail(first, "the outcome cannot be its own regressor; remove it on the right");
    }
  }
  return formula;
}

std::vector<ColumnUse> columns_used(const Formula& formula) {
  std::map<std::string, ColumnUse> uses;
  note_uses(formula.syntax.outcome, false, uses);
  for (const auto* terms : {&formula.terms, &formula.effects}) {
    for (const Term& term : *terms) {
      for (const int atom : term) note_uses(formula.atoms[atom], terms == &formula.effects, uses);
    }
  }
  std::vector<ColumnUse> result;
  result.reserve(uses.size());
  for (const auto& [name, use] : uses) result.push_back(use);
  return result;
}

}  // namespace mcsim
