#pragma once

// Up to kPanel columns of a panel become the rows of a tile, whose other rows become zero. A square
// of packets is transposed in registers, by swapping the off-diagonal corners of its 2 x 2 blocks,
// then of its 4 x 4 blocks, and so on.

#include <utility>

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

template <Index Step, Index... Place>
[[gnu::always_inline]] inline void swap_corners(Packet* square,
                                                std::integer_sequence<Index, Place...> places) {
#pragma GCC unroll 8
  for (Index k = 0; k < kPacket; ++k) {
    if ((k & Step) != 0) continue;
    const Packet a = square[k];
    const Packet b = square[k + Step];
    square[k] = __builtin_shufflevector(a, b, ((Place & Step) ? kPacket + Place - Step : Place)...);
    square[k + Step] =
        __builtin_shufflevector(a, b, ((Place & Step) ? kPacket + Place : Place + Step)...);
  }
  if constexpr (2 * Step < kPacket) swap_corners<2 * Step>(square, places);
}

inline void transpose(const double* panel, Index cols, double* tile) {
  for (Index j = 0; j < kPanel; j += kPacket) {
    for (Index i = 0; i < kPanel; i += kPacket) {
      Packet square[kPacket] = {};
#pragma GCC unroll 8
      for (Index k = 0; k < kPacket; ++k) {
        if (j + k < cols) square[k] = packet_at(panel + (j + k) * kPanel + i);
      }
      swap_corners<1>(square, kPlaces<kPacket>);
#pragma GCC unroll 8
      for (Index k = 0; k < kPacket; ++k) packet_at(tile + (i + k) * kPanel + j) = square[k];
    }
  }
}

}  // namespace mcsim::MCSIM_SET
