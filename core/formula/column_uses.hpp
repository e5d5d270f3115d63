#pragma once

#include "core/formula/terms.hpp"

namespace mcsim {

/// How a formula reads a column.
struct ColumnUse {
  std::string name;
  bool as_value = false;  ///< By its bare name or in arithmetic.
  bool as_label = false;  ///< As a factor, in a comparison with text, or after the bar.
  bool as_term = false;   ///< By its bare name, as a regressor.
  bool as_group = false;  ///< As a factor by request: in factor() and its like, or after the bar.
};

std::vector<ColumnUse> columns_used(const Formula& formula);

/// The same for all names in texts that are not resolved yet. `groups` name columns of groups.
std::vector<ColumnUse> names_used(const std::vector<FormulaSyntax>& formulas,
                                  const std::vector<Node>& expressions, const Names& groups);

/// The outcome, the atoms of the terms and instruments that remain, the variables of slopes, the
/// clusters, the subset and the weights.
std::vector<const Node*> nodes_used(const Formula& formula);

}  // namespace mcsim
