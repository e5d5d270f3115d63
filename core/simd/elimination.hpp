#pragma once

// One step of elimination by column operations, with partial pivoting. A column runs through some
// panels that lie `step` values apart, and a strip is kLanes such columns.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

/// The row of an entry of the largest magnitude.
inline Index largest_in_column(const double* column, Index step, Index panels) {
  Packet largest[kPanelPackets] = {};
  Bits panel_of[kPanelPackets] = {};
  for (Index p = 0; p < panels; ++p) {
#pragma GCC unroll 12
    for (Index k = 0; k < kPanelPackets; ++k) {
      const Packet entries = packet_at(column + p * step + k * kPacket);
      const auto sizes = __builtin_bit_cast(Packet, __builtin_bit_cast(Bits, entries) << 1U >> 1U);
      panel_of[k] = sizes > largest[k] ? Bits{} + static_cast<std::uint64_t>(p) : panel_of[k];
      largest[k] = sizes > largest[k] ? sizes : largest[k];
    }
  }
  Index best = 0;
  double size = 0;
  for (Index i = 0; i < kPanel; ++i) {
    const double own = largest[i / kPacket][i % kPacket];
    best = own > size ? i : best;
    size = own > size ? own : size;
  }
  return static_cast<Index>(panel_of[best / kPacket][best % kPacket]) * kPanel + best;
}

/// Multiplies column `col` by `scale`, and takes shares[c] times the result off each other column.
inline void eliminate_in_strip(double* strip, Index step, Index panels, Index col, double scale,
                               const double* __restrict shares) {
  for (Index p = 0; p < panels; ++p, strip += step) {
    for (Index i = 0; i < kPanel; i += kPacket) {
      const Packet own = scale * packet_at(strip + col * kPanel + i);
#pragma GCC unroll 8
      for (Index c = 0; c < kLanes; ++c) packet_at(strip + c * kPanel + i) -= shares[c] * own;
      packet_at(strip + col * kPanel + i) = own;
    }
  }
}

}  // namespace mcsim::MCSIM_SET
