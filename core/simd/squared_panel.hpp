#pragma once

// C_ij = s_i M_ij^2 s_j, in place, for a panel of M whose diagonal tile ends at column `width`.
// It returns the largest entry.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

inline double square_panel(double* panel, Index width, const double* scale) {
  Packet of_rows[kPanelPackets];
  for (Index k = 0; k < kPanelPackets; ++k)
    of_rows[k] = packet_at(scale + width - kPanel + k * kPacket);
  Packet largest[3] = {};
  for (Index j = 0; j < width; ++j) {
    const double of_column = scale[j];
#pragma GCC unroll 12
    for (Index k = 0; k < kPanelPackets; ++k) {
      const Index place = j * kPanel + k * kPacket;
      Packet entries = packet_at(panel + place);
      entries = entries * entries * of_rows[k] * of_column;
      packet_at(panel + place) = entries;
      largest[k % 3] = entries > largest[k % 3] ? entries : largest[k % 3];
    }
  }
  double result = 0;
  for (const Packet& part : largest) {
    for (Index i = 0; i < kPacket; ++i) result = part[i] > result ? part[i] : result;
  }
  return result;
}

}  // namespace mcsim::MCSIM_SET
