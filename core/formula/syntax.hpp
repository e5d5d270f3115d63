#pragma once

#include <optional>

#include "core/text/names.hpp"

namespace mcsim {

/// An expression in R's notation. Operators of one precedence form one flat chain, so that a
/// formula of thousands of terms is a shallow tree.
struct Node {
  enum class Kind { number, name, quoted, call, unary, chain, parentheses, slopes };

  Kind kind = Kind::number;
  /// The name, the quoted text, the function, the unary operator, the brackets, or a number as
  /// typed.
  std::string text{};
  double value = 0;
  std::vector<Node> children{};
  std::string link{};  ///< In a chain, the operator before this node; in a call, its keyword.
  std::size_t position = 0;
  bool is_lazy = false;  ///< An ifelse() written with ? and :, of which only one branch may draw.

  [[nodiscard]] bool is(Kind other, std::string_view word) const {
    return kind == other && text == word;
  }
  /// In a chain, the first operator, which tells the precedence of all.
  [[nodiscard]] std::string_view chain_link() const {
    return kind == Kind::chain && children.size() > 1 ? std::string_view(children[1].link) : "";
  }
};

/// outcome ~ regressors | effects | endogenous ~ instruments
struct FormulaSyntax {
  std::string source;
  Node outcome;
  Node regressors;
  std::optional<Node> effects;
  Names guesses{};                   ///< A sentence for each name that was taken for another.
  std::optional<Node> endogenous{};  ///< These two are there together or not at all.
  std::optional<Node> instruments{};

  /// The regressors, the endogenous ones and the instruments, as far as it has them.
  template <class Self>
  static auto sums_of_terms(Self& self) {
    std::vector sums{&self.regressors};
    if (self.endogenous && self.instruments)
      sums.insert(sums.end(), {&*self.endogenous, &*self.instruments});
    return sums;
  }
  /// The column of this name, or else, with a guess noted, the only one in another letter case.
  std::optional<std::string> column_for(const std::string& name, const Names& columns);
  /// Throws InputError with the place marked.
  [[noreturn]] void fail(const Node& at, std::string_view problem) const;
};

/// Both throw SyntaxError.
FormulaSyntax parse_formula(std::string_view text);
Node parse_expression(std::string_view text);

/// Whether the text is a formula with instruments. Its faults are left to parse_formula().
bool names_instruments(std::string_view text);

/// Text that parses to the same tree.
std::string to_text(const Node& node);
std::string to_text(const FormulaSyntax& formula);

/// Whether `test` holds for the node or for one below it.
template <class Test>
bool any_node(const Node& node, const Test& test) {
  return test(node) || std::any_of(node.children.begin(), node.children.end(),
                                   [&](const Node& child) { return any_node(child, test); });
}

template <class Test>
bool any_node(const FormulaSyntax& formula, const Test& test) {
  return any_node(formula.outcome, test) ||
         std::ranges::any_of(FormulaSyntax::sums_of_terms(formula),
                             [&](const Node* sum) { return any_node(*sum, test); }) ||
         (formula.effects && any_node(*formula.effects, test));
}

inline bool uses_variable(const Node& node, const std::string& name) {
  return any_node(node, [&](const Node& part) { return part.is(Node::Kind::name, name); });
}

/// The variables that a formula names, repeats included.
Names variables_of(const FormulaSyntax& formula);

/// Adds the variables that `node` reads, in order of appearance, repeats included.
void collect_variables(const Node& node, Names& names);

/// `(a + b + ...)`; with no names, a node that stands for no term at all.
Node sum_of(const Names& names, std::size_t position);

}  // namespace mcsim
