#pragma once

#include <map>
#include <span>

#include "core/formula/syntax.hpp"

namespace mcsim {

inline constexpr std::string_view kIntercept = "(Intercept)";

/// A product of atoms, as increasing positions in Formula::atoms.
using Term = std::vector<int>;

/// A slope on `variable` for each level of `group`.
struct Slope {
  Term group;
  Node variable;
  bool has_intercepts;  ///< id[x] brings the effects of id with it, and id[[x]] does not.
};

/// In each dimension of some clusters, the columns that are combined.
using ClusterColumns = std::vector<std::vector<Node>>;

/// The column that was assigned, and the columns whose combinations are the units, their strata and
/// the periods. Those three may be empty.
struct AssignmentColumns {
  Node of;
  std::vector<Node> by{};
  std::vector<Node> strata{};
  std::vector<Node> time{};
};

/// A formula with its operators multiplied out.
struct Formula {
  FormulaSyntax syntax;
  std::vector<Node> atoms;  ///< Names and calls.
  Names atom_labels;
  std::vector<Term> terms;  ///< In the order written, but the endogenous ones first.
  std::size_t endogenous_terms = 0;
  std::vector<Term> instruments;
  std::vector<Term> effects;  ///< After the bar.
  std::vector<Slope> slopes;
  bool intercept = true;
  // Columns that are used beside the terms.
  ClusterColumns clusters{};
  /// Those of methods that have their own, each with the text that names it.
  std::vector<std::pair<Names, ClusterColumns>> other_clusters{};
  std::optional<Node> weights{};
  std::optional<Node> subset{};  ///< The condition that a row must meet.
  std::optional<AssignmentColumns> assignment{};
  // What another program has named.
  std::string intercept_name{kIntercept};
  std::map<int, Names> block_parts{};                ///< By each atom that is a ColumnBlock.
  std::map<std::string, std::string> shown_names{};  ///< By a column's own name.

  /// Gives columns other names for the user.
  void show_as(std::map<std::string, std::string> names);
  /// A column's name for the user, or an expression's text.
  [[nodiscard]] std::string shown(const Node& node) const;
  /// The columns of all those clusters, and of the assignment's groups.
  [[nodiscard]] std::vector<const Node*> cluster_columns() const;
  [[nodiscard]] bool has_constant() const { return intercept || !effects.empty(); }
  [[nodiscard]] bool has_instruments() const { return endogenous_terms > 0; }
  [[nodiscard]] bool is_endogenous(std::size_t term) const { return term < endogenous_terms; }
  [[nodiscard]] std::span<const Term> exogenous() const {
    return std::span(terms).subspan(endogenous_terms);
  }
  [[nodiscard]] bool uses(const Term& term, const std::string& variable) const;
  [[nodiscard]] bool uses(const Slope& slope, const std::string& variable) const;
  [[nodiscard]] std::string label(const Term& term) const;
  /// Of all `terms`.
  [[nodiscard]] Names labels() const;
};

/// Resolves names against `columns` (`.` stands for those not otherwise spoken for), checks the
/// calls, and expands the operators.
Formula expand_formula(FormulaSyntax syntax, const Names& columns, const Names& spoken_for = {});

}  // namespace mcsim
