#pragma once

// y -= P x and y -= P'x, for a panel P of `depth` columns and lanes x and y. No lane's result
// depends on another lane.

#include "core/simd/register_tile.hpp"

namespace mcsim::MCSIM_SET {

/// Whether some lanes are zero in all `rows`. A single draw fills only the first two.
inline bool is_idle(const double* x, Index lanes, Index rows) {
  for (Index k = 0; k < rows; ++k) {
    bool zero = true;
    for (Index lane = 0; lane < lanes; ++lane) zero &= x[k * kLanes + lane] == 0;
    if (!zero) return false;
  }
  return true;
}

// The panel's rows fill the registers, and the lanes are taken a strip at a time.
inline void subtract_panel_times(const double* panel, Index depth, const double* x, double* y) {
  for (Index lane = 0; lane < kLanes; lane += kStrip) {
    if (is_idle(x + lane, kStrip, depth)) continue;
    for (Index first = 0; first < kPanel; first += kTileRows) {
      RegisterTile<kStrip> tile{};
      tile.add_product<-1, kLanes>(panel + first, x + lane, depth, panel + depth * kPanel);
      alignas(64) double sums[kPanel * kStrip];
      tile.store(sums);
      for (Index i = 0; i < kTileRows; ++i) {
        for (Index j = 0; j < kStrip; ++j)
          y[(first + i) * kLanes + lane + j] += sums[j * kPanel + i];
      }
    }
  }
}

inline void subtract_panel_transposed_times(const double* panel, Index depth, const double* x,
                                            double* y) {
  constexpr Index kRowsInRegisters = 12;  // half a panel, in 16 registers with room to spare
  for (Index lane = 0; lane < kLanes; lane += kPacket) {
    if (is_idle(x + lane, kPacket, kPanel)) continue;
    for (Index first = 0; first < kPanel; first += kRowsInRegisters) {
      Packet values[kRowsInRegisters];
#pragma GCC unroll 12
      for (Index i = 0; i < kRowsInRegisters; ++i)
        values[i] = held(packet_at(x + (first + i) * kLanes + lane));
      for (Index k = 0; k < depth; ++k) {
        Packet sum = {};
#pragma GCC unroll 12
        for (Index i = 0; i < kRowsInRegisters; ++i)
          sum += values[i] * panel[k * kPanel + first + i];
        packet_at(y + k * kLanes + lane) -= sum;
      }
    }
  }
}

}  // namespace mcsim::MCSIM_SET
