#include "core/kernels/tile_product.hpp"

#include "core/kernels/register_tile.hpp"

namespace mcsim {

void subtract_tile_product(const double* a, const double* b, Index depth, double* c) {
  for (Index j = 0; j < kPanel; j += kStrip) {
    for (Index i = 0; i < kPanel; i += RegisterTile::kRows) {
      RegisterTile tile;
      tile.load(c + j * kPanel + i);
      tile.subtract_product(a + i, b + j, depth);
      tile.store(c + j * kPanel + i);
    }
  }
}

void assign_tile_product(const double* a, const double* b, Index depth, double* c) {
  PanelView tile(c, kPanel, kPanel);
  tile.setZero();
  subtract_tile_product(a, b, depth, c);
  tile = -tile;
}

}  // namespace mcsim
