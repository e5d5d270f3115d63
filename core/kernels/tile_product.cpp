#include "core/kernels/tile_product.hpp"

#include "core/kernels/register_tile.hpp"

namespace mcsim {

void subtract_tile_product(const double* a, const double* b, Index depth, double* c) {
  // Each register tile reads only part of a column, so the panels are taken in pieces that stay in
  // the first-level cache.
  constexpr Index kPiece = 48;
  for (Index k = 0; k < depth; k += kPiece) {
    const Index count = std::min(kPiece, depth - k);
    const double* upcoming = b + (k + count) * kPanel;
    for (Index j = 0; j < kPanel; j += kStrip) {
      for (Index i = 0; i < kPanel;
           i += RegisterTile::kRows, upcoming += count * RegisterTile::kFetched) {
        RegisterTile tile;
        tile.load(c + j * kPanel + i);
        tile.subtract_product(a + k * kPanel + i, b + k * kPanel + j, count, upcoming);
        tile.store(c + j * kPanel + i);
      }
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
