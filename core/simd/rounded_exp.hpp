#pragma once

// exp(x) = 2^(k / 256) exp(r), with k whole and |r| <= log(2) / 512, from a table of 2^(j / 256) in
// two parts and a Taylor polynomial. Before the last addition the error is under 0.007 of a unit in
// the last place. If moving the sum by 0.02 such units either way does not change how it rounds,
// every exp() that errs by less than 0.512 of them gives this very value (Ziv, 1991). Otherwise,
// as for one x in 25, and for |x| >= 700, the answer is NaN.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

using Bits = unsigned long long __attribute__((vector_size(sizeof(Packet))));

/// Each lane's entry `part` of the row that it names, in a table `kWidth` wide.
template <Index kWidth>
[[gnu::always_inline]] inline Packet looked_up(const double* table, Bits rows, Index part) {
  Packet found = {};
#pragma GCC unroll 8
  for (Index lane = 0; lane < kPacket; ++lane) found[lane] = table[kWidth * rows[lane] + part];
  return found;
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
  const Packet head = looked_up<2>(table, bits % kExpTableSize, 0);
  const Packet tail = looked_up<2>(table, bits % kExpTableSize, 1);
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

/// `count` is a multiple of kLanes.
inline void rounded_exp(const double* x, Index count, const double* table, double* y) {
  for (Index i = 0; i < count; i += kPacket)
    packet_at(y + i) = exp_unless_doubtful(loose_packet(x + i), Packet{}, 0.02, table);
}

}  // namespace mcsim::MCSIM_SET
