#pragma once

// exp(x) = 2^(k / 256) exp(r), with k whole and |r| <= log(2) / 512, from a table of 2^(j / 256) in
// two parts and a Taylor polynomial. Before the last addition the error is under 0.007 of a unit in
// the last place. If moving the sum by 0.02 such units either way does not change how it rounds,
// every exp() that errs by less than 0.512 of them gives this very value (Ziv, 1991). Otherwise,
// as for one x in 25, and for |x| >= 700, x is left for the caller.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

struct TwoPackets {
  Packet first;
  Packet second;
};

/// The first two entries of the rows at every other offset, end to end.
template <Index Length>
[[gnu::always_inline]] inline auto joined_pairs(const double* table, const std::uint64_t* offsets) {
  if constexpr (Length == 2) {
    double __attribute__((vector_size(2 * sizeof(double)))) pair;
    __builtin_memcpy(&pair, table + offsets[0], sizeof(pair));
    return pair;
  } else {
    return joined(joined_pairs<Length / 2>(table, offsets),
                  joined_pairs<Length / 2>(table, offsets + Length / 2), kPlaces<Length>);
  }
}

/// For each lane, the two entries at its offset. One load serves both.
template <Index... Place>
[[gnu::always_inline]] inline TwoPackets looked_up(const double* table, Bits lanes,
                                                   std::integer_sequence<Index, Place...>) {
  alignas(sizeof(Bits)) std::uint64_t offsets[kPacket];
  __builtin_memcpy(offsets, &lanes, sizeof(lanes));
  asm("" : "+m"(offsets));  // loading each is quicker than extracting it
  const Packet even = joined_pairs<kPacket>(table, offsets);
  const Packet odd = joined_pairs<kPacket>(table, offsets + 1);
  return {__builtin_shufflevector(even, odd, (Place % 2 * (kPacket - 1) + Place)...),
          __builtin_shufflevector(even, odd, (Place % 2 * (kPacket - 1) + Place + 1)...)};
}

/// exp(x + extra) for a small `extra`; NaN where `doubt` units in the last place would change it.
[[gnu::always_inline]] inline Packet exp_unless_doubtful(Packet x, Packet extra, double doubt,
                                                         const double* table) {
  constexpr double kRounder = 0x1.8p52;  // a sum with it holds the nearest whole number's bits
  constexpr double kStepsInOne = 0x1.71547652b82fep0 * kExpTableSize;  // 256 / log(2)
  // Short enough for an exact product with k, and then the rest of the step.
  constexpr double kStepHead = 0x1.62e42fef8p-9;
  constexpr double kStepTail = 0x1.1cf79abc9e3b4p-44;
  static_assert(kStepsInOne * (kStepHead + kStepTail) == 1);
  const Packet shifted = x * kStepsInOne + kRounder;
  const Packet k = shifted - kRounder;
  const Bits bits = __builtin_bit_cast(Bits, shifted);
  const auto [head, tail] = looked_up(table, bits % kExpTableSize * 2, kPlaces<kPacket>);
  const Packet r = (x - k * kStepHead) + (extra - k * kStepTail);
  const Packet square = r * r;
  const Packet rest =
      tail + head * (r + square * ((0.5 + r * (1.0 / 6)) + square * (1.0 / 24 + r * (1.0 / 120))));
  const Packet above = head + (rest + doubt * 0x1p-52);
  const Packet below = head + (rest - doubt * 0x1p-52);
  const Packet scaled =
      __builtin_bit_cast(Packet, __builtin_bit_cast(Bits, above) + (bits / kExpTableSize << 52U));
  return ((above == below) & (x * x < 700 * 700)) ? scaled : __builtin_nan("");
}

/// Writes function(i), the packet from i on, where that is a number. Elsewhere it writes x, and
/// sets that bit of the result. `count` is a multiple of kLanes and at most 64, and y may be x.
template <class Function>
[[gnu::always_inline]] inline std::uint64_t map_unless_doubtful(const double* x, Index count,
                                                                const Function& function,
                                                                double* y) {
  Bits own = {};
  for (Index lane = 0; lane < kPacket; ++lane) own[lane] = 1ULL << static_cast<unsigned>(lane);
  Bits doubts = {};
  for (Index i = 0; i < count; i += kPacket, own <<= kPacket) {
    const Packet given = loose_packet(x + i);
    const Packet result = function(i);
    store_loosely(result >= 0 ? result : given, y + i);
    doubts |= result >= 0 ? Bits{} : own;
  }
  return sum_of(doubts);
}

struct Exponentials {
  const double* x;
  const double* table;

  [[gnu::always_inline]] Packet operator()(Index i) const {
    return exp_unless_doubtful(loose_packet(x + i), Packet{}, 0.02, table);
  }
};

inline std::uint64_t rounded_exp(const double* x, Index count, const double* table, double* y) {
  return map_unless_doubtful(x, count, Exponentials{x, table}, y);
}

}  // namespace mcsim::MCSIM_SET
