#pragma once

// The diagonal steps of a Cholesky factorisation: G = L L' for one tile, and B <- B L^-T.
// A column whose pivot does not exceed its floor is skipped: it and its reciprocal 1 / L_jj are
// zero.

#include "core/simd/register_tile.hpp"

namespace mcsim::MCSIM_SET {

inline void factorise_tile(double* tile, Index cols, const double* floors, double* pivots,
                           double* reciprocals) {
  for (Index j = 0; j < cols; ++j) {
    double* column = tile + j * kPanel;
    pivots[j] = column[j];
    reciprocals[j] = pivots[j] > floors[j] ? 1 / __builtin_sqrt(pivots[j]) : 0;
    for (Index i = 0; i < j; ++i) column[i] = 0;
    Packet scaled[kPanelPackets];
#pragma GCC unroll 12
    for (Index i = 0; i < kPanelPackets; ++i)
      scaled[i] = packet_at(column + i * kPacket) *= reciprocals[j];
    for (Index k = j + 1; k < cols; ++k) {
      const double share = column[k];
#pragma GCC unroll 12
      for (Index i = 0; i < kPanelPackets; ++i)
        packet_at(tile + k * kPanel + i * kPacket) -= scaled[i] * share;
    }
  }
}

inline void divide_tile(double* tile, const double* factor, const double* reciprocals,
                        TilePart part) {
  for_each_strip(part.cols, [&]<Index Cols>(Index col) {
    const double* diagonal = factor + col * kPanel + col;
    for (Index i = 0; i < part.rows; i += kTileRows) {
      RegisterTile<Cols> block;
      block.load(tile + col * kPanel + i);
      block.template add_product<-1>(tile + i, factor + col, col, diagonal);
#pragma GCC unroll 8
      for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
        for (Index third = 0; third < 3; ++third) {
#pragma GCC unroll 8
          for (Index k = 0; k < j; ++k)
            block.values[j][third] -= block.values[k][third] * diagonal[k * kPanel + j];
          block.values[j][third] *= reciprocals[col + j];
        }
      }
      block.store(tile + col * kPanel + i);
    }
  });
}

}  // namespace mcsim::MCSIM_SET
