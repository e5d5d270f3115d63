#include "core/formula/terms.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "core/formula/calls.hpp"
#include "core/formula/checks.hpp"
#include "core/formula/resolve.hpp"
#include "core/formula/translations.hpp"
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
    } else if (node.chain_link() == "|" && !any_node(node, is_comparison)) {
      formula_.syntax.fail(node, random_effect_advice(to_text(node.children.back())));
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
    formula_.syntax.fail(at, fmt::format("this expands past the limit of {} terms; use fewer "
                                         "interactions, or put factors after '|'",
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
    } else if (node.kind == Node::Kind::slopes) {
      formula_.syntax.fail(
          node, "slopes in brackets close a term after the bar, as in y ~ x | id[year] + a^b[z]");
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
      formula_.syntax.fail(
          power, "here '^' takes a whole number, as in (a + b)^2; for an interaction write a:b");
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

/// Removes the brackets from a[x] or a^b[x], and returns them.
std::optional<Node> take_slopes(Node& summand) {
  Node& last = summand.chain_link() == "^" ? summand.children.back() : summand;
  if (last.kind != Node::Kind::slopes) return std::nullopt;
  Node slopes = std::move(last);
  last = slopes.children[0];
  last.link = slopes.link;
  return slopes;
}

void expand_effects(Formula& formula, const Node& effects) {
  const bool is_sum = effects.chain_link() == "+" || effects.chain_link() == "-";
  Node sum = is_sum ? effects : Node{.kind = Node::Kind::chain, .children = {effects}};
  Expander expander(formula, true);
  for (Node& summand : sum.children) {
    const auto slopes = summand.link == "-" ? std::nullopt : take_slopes(summand);
    if (!slopes) continue;
    const TermSet groups = expander.expand(summand);
    for (const Term& group : groups.terms()) {
      for (std::size_t k = 1; k < slopes->children.size(); ++k) {
        formula.slopes.push_back({group, slopes->children[k], slopes->text == "["});
      }
    }
    if (slopes->text == "[[") summand = {.kind = Node::Kind::parentheses, .link = summand.link};
  }
  formula.effects = expander.expand(sum).terms();
}

void check_effects(const Formula& formula) {
  const auto check_group = [&](const Term& group) {
    for (const int number : group) {
      const Node& atom = formula.atoms[number];
      if (atom.is(Node::Kind::call, "poly") ||
          (atom.is(Node::Kind::call, "i") && atom.children.size() > 1)) {
        formula.syntax.fail(atom, to_text(atom) + " is not a factor; move it to the left of '|'");
      }
    }
  };
  for (const Term& effect : formula.effects) check_group(effect);
  for (const Slope& slope : formula.slopes) {
    check_group(slope.group);
    check_arithmetic(formula.syntax, slope.variable);
  }
}

/// The endogenous terms go first, so that their variables lead the names of interactions.
void expand_regressors(Formula& formula) {
  const FormulaSyntax& syntax = formula.syntax;
  if (!syntax.endogenous || !syntax.instruments) {
    formula.terms = Expander(formula, false).expand(syntax.regressors).terms();
    return;
  }
  const auto expand_part = [&](const Node& sum) {
    std::vector<Term> terms = Expander(formula, false).expand(sum).terms();
    formula.intercept = true;  // Only the exogenous regressors decide that.
    return terms;
  };
  formula.terms = expand_part(*syntax.endogenous);
  formula.endogenous_terms = formula.terms.size();
  if (formula.terms.empty())
    syntax.fail(*syntax.endogenous, "name an endogenous regressor here, as in y ~ w | x ~ z");
  formula.instruments = expand_part(*syntax.instruments);
  if (formula.instruments.empty()) {
    syntax.fail(*syntax.instruments,
                "there are fewer instruments than endogenous columns; name some here, as in y ~ w "
                "| x ~ z");
  }
  const TermSet exogenous = Expander(formula, false).expand(syntax.regressors);
  formula.terms.insert(formula.terms.end(), exogenous.terms().begin(), exogenous.terms().end());
}

void check_endogenous(const Formula& formula) {
  for (const Term& term : std::span(formula.terms).first(formula.endogenous_terms)) {
    const char* role = contains(formula.exogenous(), term)   ? "a control"
                       : contains(formula.effects, term)     ? "a fixed effect"
                       : contains(formula.instruments, term) ? "an instrument"
                                                             : nullptr;
    if (role == nullptr) continue;
    formula.syntax.fail(
        formula.atoms[term[0]],
        fmt::format("the endogenous '{}' is {} too, which would make it exogenous; name it only "
                    "here, as in y ~ w | x ~ z",
                    formula.label(term), role));
  }
}

}  // namespace

void Formula::show_as(std::map<std::string, std::string> names) {
  shown_names = std::move(names);
  for (std::size_t a = 0; a < atoms.size(); ++a) atom_labels[a] = shown(atoms[a]);
}

std::string Formula::shown(const Node& node) const {
  if (node.kind != Node::Kind::name) return to_text(node);
  const auto found = shown_names.find(node.text);
  return found == shown_names.end() ? node.text : found->second;
}

Names Formula::labels() const {
  Names all;
  for (const Term& term : terms) all.push_back(label(term));
  return all;
}

std::string Formula::label(const Term& term) const {
  std::string text;
  for (const int atom : term) text += (text.empty() ? "" : ":") + atom_labels[atom];
  return text;
}

std::vector<const Node*> Formula::cluster_columns() const {
  std::vector<const Node*> columns;
  const auto add = [&](const ClusterColumns& dimensions) {
    for (const std::vector<Node>& dimension : dimensions) {
      for (const Node& column : dimension) columns.push_back(&column);
    }
  };
  add(clusters);
  for (const auto& [names, dimensions] : other_clusters) add(dimensions);
  if (!assignment) return columns;
  for (const auto* groups : {&assignment->by, &assignment->strata, &assignment->time}) {
    for (const Node& column : *groups) columns.push_back(&column);
  }
  return columns;
}

bool Formula::uses(const Term& term, const std::string& variable) const {
  return std::ranges::any_of(term, [&](int atom) { return uses_variable(atoms[atom], variable); });
}

bool Formula::uses(const Slope& slope, const std::string& variable) const {
  return uses(slope.group, variable) || uses_variable(slope.variable, variable);
}

Formula expand_formula(FormulaSyntax syntax, const Names& columns, const Names& spoken_for) {
  resolve_names(syntax, columns, spoken_for);
  Formula formula;
  formula.syntax = std::move(syntax);
  const FormulaSyntax& parsed = formula.syntax;
  expand_regressors(formula);
  if (parsed.effects) expand_effects(formula, *parsed.effects);
  check_arithmetic(parsed, parsed.outcome);
  for (const Node& atom : formula.atoms) check_atom(parsed, atom);
  check_effects(formula);
  check_endogenous(formula);
  for (const auto& [terms, role] :
       {std::pair(&formula.terms, "regressor"), std::pair(&formula.instruments, "instrument")}) {
    for (const Term& term : *terms) {
      const Node& first = formula.atoms[term[0]];
      if (term.size() > 1 || to_text(first) != to_text(parsed.outcome)) continue;
      parsed.fail(first,
                  fmt::format("the outcome cannot be its own {}; remove it on the right", role));
    }
  }
  return formula;
}

}  // namespace mcsim
