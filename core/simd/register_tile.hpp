#pragma once

// The block of C that stays in vector registers while C -= A B' runs over the inner dimension.
// Every cubic step (Cholesky factor, inverse, Gram matrix, Q Q') is a loop around this.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

inline constexpr Index kTileRows = 3 * kPacket;
/// 3 x 8 accumulators of 32 registers, or 3 x 4 of 16.
inline constexpr Index kStrip = kPacket == 8 ? 8 : 4;
/// For each step of a product, so that a tile's parts fetch one panel's columns between them.
inline constexpr Index kFetched = kTileRows * kStrip / kPanel;

/// Some packets of rows by some columns. All pointers address panels.
template <Index Cols, Index Packets = 3>
struct RegisterTile {
  Packet values[Cols][Packets];

  [[gnu::always_inline]] void load(const double* c) {
#pragma GCC unroll 24
    for (Index e = 0; e < Packets * Cols; ++e)
      values[e / Packets][e % Packets] =
          packet_at(c + e / Packets * kPanel + e % Packets * kPacket);
  }

  [[gnu::always_inline]] void store(double* c) const {
#pragma GCC unroll 24
    for (Index e = 0; e < Packets * Cols; ++e)
      packet_at(c + e / Packets * kPanel + e % Packets * kPacket) =
          values[e / Packets][e % Packets];
  }

  /// Adds Sign A B'. Meanwhile the values from `upcoming` on are brought into the cache.
  template <int Sign, Index StrideOfB = kPanel>
  [[gnu::always_inline]] void add_product(const double* a, const double* b, Index depth,
                                          const double* upcoming) {
#pragma GCC unroll 2
    for (Index k = 0; k < depth; ++k, a += kPanel, b += StrideOfB) {
      __builtin_prefetch(upcoming + k * kFetched);
      Packet rows[Packets];
#pragma GCC unroll 3
      for (Index i = 0; i < Packets; ++i) rows[i] = held(packet_at(a + i * kPacket));
#pragma GCC unroll 24
      for (Index e = 0; e < Packets * Cols; ++e)
        values[e / Packets][e % Packets] += Sign * (rows[e % Packets] * b[e / Packets]);
    }
  }
};

/// Calls visit.template operator()<Cols>(first) for strips that cover the columns, widest first.
template <Index Cols = kStrip, class Visit>
[[gnu::always_inline]] inline void for_each_strip(Index cols, const Visit& visit, Index first = 0) {
  for (; first + Cols <= cols; first += Cols) visit.template operator()<Cols>(first);
  if constexpr (Cols > 1) for_each_strip<Cols / 2>(cols, visit, first);
}

}  // namespace mcsim::MCSIM_SET
