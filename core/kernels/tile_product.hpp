#pragma once

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

/// C -= A B' for a square tile C and two panels of `depth` columns.
void subtract_tile_product(const double* a, const double* b, Index depth, double* c);

/// C = A B', likewise.
void assign_tile_product(const double* a, const double* b, Index depth, double* c);

}  // namespace mcsim
