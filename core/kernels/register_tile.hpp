#pragma once

// The block of C that stays in vector registers while C -= A B' runs over the inner dimension.
// Every cubic step (Cholesky factor, inverse, Gram matrix, Q Q') is a loop around this.

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

#if defined(__AVX512F__)
inline constexpr Index kPacket = 8;
inline constexpr Index kStrip = 8;  // 3 x 8 accumulators of 32 registers
#elif defined(__AVX__)
inline constexpr Index kPacket = 4;
inline constexpr Index kStrip = 4;  // 3 x 4 accumulators of 16 registers
#else
inline constexpr Index kPacket = 2;
inline constexpr Index kStrip = 4;
#endif

using Packet = double __attribute__((vector_size(kPacket * sizeof(double)), may_alias));

inline Packet& packet_at(double* address) {
  return *reinterpret_cast<Packet*>(address);
}
inline const Packet& packet_at(const double* address) {
  return *reinterpret_cast<const Packet*>(address);
}

/// Loads a packet once. Left to itself, GCC reads it from memory again for each use.
template <class Vector>
[[gnu::always_inline]] inline Vector held(Vector packet) {
#ifdef __x86_64__
  asm("" : "+v"(packet));
#endif
  return packet;
}
[[gnu::always_inline]] inline Packet held_packet(const double* address) {
  return held(packet_at(address));
}

/// Three packets of rows by kStrip columns. All pointers address panels.
struct RegisterTile {
  static constexpr Index kRows = 3 * kPacket;
  static constexpr Index kFetched = kRows * kStrip / kPanel;  // so a tile's parts fetch one piece
  Packet values[kStrip][3];

  [[gnu::always_inline]] void load(const double* c) {
#pragma GCC unroll 24
    for (Index e = 0; e < 3 * kStrip; ++e) {
      values[e / 3][e % 3] = packet_at(c + e / 3 * kPanel + e % 3 * kPacket);
    }
  }

  [[gnu::always_inline]] void store(double* c) const {
#pragma GCC unroll 24
    for (Index e = 0; e < 3 * kStrip; ++e) {
      packet_at(c + e / 3 * kPanel + e % 3 * kPacket) = values[e / 3][e % 3];
    }
  }

  /// Meanwhile kFetched values a step, from `upcoming` on, are brought into the cache.
  template <Index StrideOfB = kPanel>
  [[gnu::always_inline]] void subtract_product(const double* a, const double* b, Index depth,
                                               const double* upcoming) {
#pragma GCC unroll 2
    for (Index k = 0; k < depth; ++k, a += kPanel, b += StrideOfB) {
      __builtin_prefetch(upcoming + k * kFetched);
      const Packet top = held_packet(a);
      const Packet middle = held_packet(a + kPacket);
      const Packet bottom = held_packet(a + 2 * kPacket);
#pragma GCC unroll 8
      for (Index j = 0; j < kStrip; ++j) {
        values[j][0] -= top * b[j];
        values[j][1] -= middle * b[j];
        values[j][2] -= bottom * b[j];
      }
    }
  }
};

}  // namespace mcsim
