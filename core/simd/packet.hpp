#pragma once

#include "core/simd/kernels.hpp"

namespace mcsim::MCSIM_SET {

inline constexpr Index kPacket = MCSIM_PACKET;
inline constexpr Index kPanelPackets = kPanel / kPacket;
inline constexpr Index kLanePackets = kLanes / kPacket;

using Packet = double __attribute__((vector_size(kPacket * sizeof(double)), may_alias));

[[gnu::always_inline]] inline Packet& packet_at(double* address) {
  return *reinterpret_cast<Packet*>(address);
}
[[gnu::always_inline]] inline const Packet& packet_at(const double* address) {
  return *reinterpret_cast<const Packet*>(address);
}

/// These two need no alignment.
[[gnu::always_inline]] inline Packet loose_packet(const double* address) {
  Packet packet;
  __builtin_memcpy(&packet, address, sizeof(packet));
  return packet;
}
[[gnu::always_inline]] inline void store_loosely(Packet packet, double* address) {
  __builtin_memcpy(address, &packet, sizeof(packet));
}

/// Loads a packet once. Left to itself, GCC reads it from memory again for each use.
template <class Vector>
[[gnu::always_inline]] inline Vector held(Vector packet) {
#if defined(__x86_64__) && (MCSIM_PACKET == 2 || defined(MCSIM_INSTRUCTIONS))
  asm("" : "+v"(packet));
#endif
  return packet;
}

template <class Vector>
[[gnu::always_inline]] inline auto sum_of(Vector packet) {
  constexpr Index kHalf = sizeof(Vector) / sizeof(packet[0]) / 2;
  auto sum = packet[0] + packet[kHalf];
#pragma GCC unroll 4
  for (Index i = 1; i < kHalf; ++i) sum += packet[i] + packet[i + kHalf];
  return sum;
}

constexpr Index least(Index a, Index b) {
  return a < b ? a : b;
}

}  // namespace mcsim::MCSIM_SET
