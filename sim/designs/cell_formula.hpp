#pragma once

#include "core/formula/terms.hpp"
#include "sim/designs/variables.hpp"

namespace mcsim {

/// A custom design's formula for one cell: parameters become numbers, and a variable with several
/// columns becomes their sum, or their list inside poly() and bins().
Formula cell_formula(const std::string& text, const Variables& variables,
                     const Parameters& parameters);

/// Gives the formula the cell's subset in the same way, unless its text is empty.
void add_cell_subset(const std::string& text, const Variables& variables,
                     const Parameters& parameters, Formula& formula);

}  // namespace mcsim
