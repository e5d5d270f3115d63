#pragma once

#include "core/formula/syntax.hpp"

namespace mcsim {

/// A product of atoms, as increasing positions in Formula::atoms.
using Term = std::vector<int>;

/// A formula with its operators multiplied out.
struct Formula {
  FormulaSyntax syntax;
  std::vector<Node> atoms;  ///< Names and calls.
  Names atom_labels;
  std::vector<Term> terms;    ///< In the order written.
  std::vector<Term> effects;  ///< After the bar.
  bool intercept = true;

  [[nodiscard]] std::string label(const Term& term) const;
  [[nodiscard]] Names variables(const Term& term) const;
};

/// Resolves names against `columns` (`.` stands for those not otherwise spoken for), checks the
/// calls, and expands the operators.
Formula expand_formula(FormulaSyntax syntax, const Names& columns);

/// How a formula reads a column.
struct ColumnUse {
  std::string name;
  bool as_value = false;  ///< By its bare name or in arithmetic.
  bool as_label = false;  ///< In factor(), in a comparison with text, or after the bar.
};

std::vector<ColumnUse> columns_used(const Formula& formula);

}  // namespace mcsim
