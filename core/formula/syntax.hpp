#pragma once

#include <optional>

#include "core/text/names.hpp"

namespace mcsim {

/// An expression in R's notation. Operators of one precedence form one flat chain, so that a
/// formula of thousands of terms is a shallow tree.
struct Node {
  enum class Kind { number, name, quoted, call, unary, chain, parentheses };

  Kind kind = Kind::number;
  std::string text{};  ///< The name, the quoted text, the function or the unary operator.
  double value = 0;
  std::vector<Node> children{};
  std::string link{};  ///< In a chain, the operator before this node; in a call, its keyword.
  std::size_t position = 0;

  [[nodiscard]] bool is(Kind other, std::string_view word) const {
    return kind == other && text == word;
  }
};

/// outcome ~ regressors | effects
struct FormulaSyntax {
  std::string source;
  Node outcome;
  Node regressors;
  std::optional<Node> effects;

  /// Throws InputError with the place marked.
  [[noreturn]] void fail(const Node& at, std::string_view problem) const;
};

FormulaSyntax parse_formula(std::string_view text);

/// Text that parses to the same tree.
std::string to_text(const Node& node);
std::string to_text(const FormulaSyntax& formula);

/// Adds the variables that `node` reads, in order of appearance, repeats included.
void collect_variables(const Node& node, Names& names);

/// `(a + b + ...)`; with no names, a node that stands for no term at all.
Node sum_of(const Names& names, std::size_t position);

}  // namespace mcsim
