#pragma once

// C -= A B' and C = A B', for a tile C and two panels of `depth` columns. B may start at any row
// that leaves room for the columns of C.

#include "core/simd/register_tile.hpp"

namespace mcsim::MCSIM_SET {

template <int Sign, bool Fresh, Index Cols, Index Packets>
[[gnu::always_inline]] inline void add_in_registers(const double* a, const double* b, Index depth,
                                                    double* c, const double* upcoming) {
  RegisterTile<Cols, Packets> tile{};
  if (!Fresh) tile.load(c);
  tile.template add_product<Sign>(a, b, depth, upcoming);
  tile.store(c);
}

/// With Fresh, C counts as zero, and is set to that where it is not wanted.
template <int Sign, bool Fresh>
inline void add_piece(const double* a, const double* b, Index depth, double* c, TilePart part) {
  const double* upcoming = b + depth * kPanel;
  for_each_strip(part.cols, [&]<Index Cols>(Index j) {
    const Index top = part.lower ? j : 0;
    // Where a register tile is as high as a panel, its packets are taken singly to skip some.
    if constexpr (kTileRows == kPanel && Cols == kStrip) {
      if (top > 0 || part.rows <= kPanel - kPacket) {
        for (Index i = 0; i < kPanel; i += kPacket) {
          const Index wanted = i >= top && i < part.rows ? depth : 0;
          if (wanted == 0 && !Fresh) continue;
          add_in_registers<Sign, Fresh, Cols, 1>(a + i, b + j, wanted, c + j * kPanel + i,
                                                 upcoming);
        }
        upcoming += depth * kFetched;
        return;
      }
    }
    for (Index i = 0; i < kPanel; i += kTileRows, upcoming += depth * kFetched) {
      const Index wanted = i + kTileRows > top && i < part.rows ? depth : 0;
      if (wanted == 0 && !Fresh) continue;
      add_in_registers<Sign, Fresh, Cols, 3>(a + i, b + j, wanted, c + j * kPanel + i, upcoming);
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
