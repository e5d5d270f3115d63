#pragma once

#include "core/formula/syntax.hpp"

namespace mcsim {

/// Gives each name its column's spelling or, for R's T, F, NA, Inf and pi, its value. To the right
/// of '~', replaces `.` by the columns not otherwise spoken for. Throws InputError on other names.
void resolve_names(FormulaSyntax& syntax, const Names& columns, Names spoken_for);

}  // namespace mcsim
