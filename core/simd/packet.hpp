#pragma once

#include <utility>

#include "core/simd/kernels.hpp"

namespace mcsim::MCSIM_SET {

inline constexpr Index kPacket = MCSIM_PACKET;
inline constexpr Index kPanelPackets = kPanel / kPacket;
inline constexpr Index kLanePackets = kLanes / kPacket;

using Packet = double __attribute__((vector_size(kPacket * sizeof(double)), may_alias));
using Bits = unsigned long long __attribute__((vector_size(sizeof(Packet))));

template <class Vector>
inline constexpr Index kLengthOf = sizeof(Vector) / sizeof(Vector{}[0]);
template <Index Count>
inline constexpr auto kPlaces = std::make_integer_sequence<Index, Count>();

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

template <class Vector, Index... Place>
[[gnu::always_inline]] inline auto joined(Vector a, Vector b,
                                          std::integer_sequence<Index, Place...>) {
  return __builtin_shufflevector(a, b, Place...);
}

template <class Vector, Index... Place>
[[gnu::always_inline]] inline auto halves_added(Vector x, std::integer_sequence<Index, Place...>) {
  return __builtin_shufflevector(x, x, Place...) +
         __builtin_shufflevector(x, x, (sizeof...(Place) + Place)...);
}

/// Adds one half to the other, until `Length` values are left.
template <Index Length, class Vector>
[[gnu::always_inline]] inline auto folded(Vector packet) {
  if constexpr (kLengthOf<Vector> == Length) {
    return packet;
  } else {
    return folded<Length>(halves_added(packet, kPlaces<kLengthOf<Vector> / 2>));
  }
}

template <class Vector>
[[gnu::always_inline]] inline auto sum_of(Vector packet) {
  const auto pair = folded<2>(packet);
  return pair[0] + pair[1];
}

constexpr Index least(Index a, Index b) {
  return a < b ? a : b;
}

}  // namespace mcsim::MCSIM_SET
