#pragma once

// exp(x) = 2^(k / 256) exp(r), with k whole and |r| <= log(2) / 512, from a table of 2^(j / 256) in
// two parts and a Taylor polynomial. Before the last addition the error is under 0.007 of a unit in
// the last place. If moving the sum by kRoundingDoubt either way does not change how it rounds,
// every exp() that errs by less than 0.512 such units gives this very value (Ziv, 1991). Otherwise,
// as for one x in 25, and for |x| >= 700, the answer is NaN.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

/// `count` is a multiple of kLanes.
inline void rounded_exp(const double* x, Index count, const double* table, double* y) {
  using Bits = unsigned long long __attribute__((vector_size(sizeof(Packet))));
  constexpr double kRoundingDoubt = 0.02 * 0x1p-52;
  constexpr double kRounder = 0x1.8p52;  // a sum with it holds the nearest whole number's bits
  constexpr long double kStep = 0.693147180559945309417232121458176568L / kExpTableSize;
  // Short enough for an exact product with k, and then the rest of the step.
  constexpr double kStepHead = 0x1.62e42fef8p-9;
  constexpr double kStepTail = 0x1.1cf79abc9e3b4p-44;
  static_assert(static_cast<double>(kStep) == kStepHead + kStepTail);
  for (Index i = 0; i < count; i += kPacket) {
    const Packet own = packet_at(x + i);
    const Packet shifted = own * static_cast<double>(1 / kStep) + kRounder;
    const Packet k = shifted - kRounder;
    const Bits bits = __builtin_bit_cast(Bits, shifted);
    Packet head = {};
    Packet tail = {};
#pragma GCC unroll 8
    for (Index lane = 0; lane < kPacket; ++lane) {
      head[lane] = table[2 * (bits[lane] % kExpTableSize)];
      tail[lane] = table[2 * (bits[lane] % kExpTableSize) + 1];
    }
    const Packet r = (own - k * kStepHead) - k * kStepTail;
    const Packet square = r * r;
    const Packet rest =
        tail +
        head * (r + square * ((0.5 + r * (1.0 / 6)) + square * (1.0 / 24 + r * (1.0 / 120))));
    const Packet above = head + (rest + kRoundingDoubt);
    const Packet below = head + (rest - kRoundingDoubt);
    const Packet scaled =
        __builtin_bit_cast(Packet, __builtin_bit_cast(Bits, above) + (bits / kExpTableSize << 52U));
    packet_at(y + i) = ((above == below) & (own * own < 700 * 700)) ? scaled : __builtin_nan("");
  }
}

}  // namespace mcsim::MCSIM_SET
