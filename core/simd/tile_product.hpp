#pragma once

// C -= A B' and C = A B', for a tile C and two panels of `depth` columns. B may start at any row
// that leaves room for the columns of C.

#include "core/simd/register_tile.hpp"

namespace mcsim::MCSIM_SET {

/// With Fresh, C counts as zero, and is set to that where it is not wanted.
template <int Sign, bool Fresh>
inline void add_piece(const double* a, const double* b, Index depth, double* c, TilePart part) {
  const double* upcoming = b + depth * kPanel;
  for_each_strip(part.cols, [&]<Index Cols>(Index j) {
    for (Index i = 0; i < kPanel; i += kTileRows, upcoming += depth * kFetched) {
      const bool wanted = i < part.rows && !(part.lower && i + kTileRows <= j);
      if (!wanted && !Fresh) continue;
      RegisterTile<Cols> tile{};
      if (!Fresh) tile.load(c + j * kPanel + i);
      tile.template add_product<Sign>(a + i, b + j, wanted ? depth : 0, upcoming);
      tile.store(c + j * kPanel + i);
    }
  });
}

/// A register tile reads only part of each column, so the panels are taken in pieces that stay in
/// the first-level cache.
inline constexpr Index kPiece = 48;

inline void subtract_product(const double* a, const double* b, Index depth, double* c,
                             TilePart part) {
  for (Index k = 0; k < depth; k += kPiece)
    add_piece<-1, false>(a + k * kPanel, b + k * kPanel, least(kPiece, depth - k), c, part);
}

inline void assign_product(const double* a, const double* b, Index depth, double* c,
                           TilePart part) {
  add_piece<1, true>(a, b, least(kPiece, depth), c, part);
  for (Index k = kPiece; k < depth; k += kPiece)
    add_piece<1, false>(a + k * kPanel, b + k * kPanel, least(kPiece, depth - k), c, part);
}

}  // namespace mcsim::MCSIM_SET
