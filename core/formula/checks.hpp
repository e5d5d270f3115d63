#pragma once

// The checks of a formula that need no data. They throw InputError with the place marked.

#include "core/formula/syntax.hpp"

namespace mcsim {

/// It must give one number a row.
void check_arithmetic(const FormulaSyntax& syntax, const Node& node);
/// It must give one number or one label a row.
void check_variable(const FormulaSyntax& syntax, const Node& node);
/// It may give several columns, too.
void check_atom(const FormulaSyntax& syntax, const Node& node);

}  // namespace mcsim
