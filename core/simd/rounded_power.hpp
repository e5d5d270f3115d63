#pragma once

// x^p = exp(p log x). With x = 2^k z and z in [1, 2), a table gives c near 1 / z, of nine bits, and
// -log c in two parts. Then r = c z - 1 is exact and below 2^-8, and log x = k log 2 - log c +
// log(1 + r). Its first 25 bits times p's first 26 is exact too, and the rest is small. For
// |p| <= kLargestPower and x within 2^-32 to 2^32, all this adds under 0.003 of a unit in the last
// place to the error of rounded_exp.hpp. So a doubt of 0.03 gives the value of every pow() that
// errs by less than 0.52 units. Otherwise, as for one x in 17, and outside those bounds, x is
// left for the caller.

#include "core/simd/rounded_exp.hpp"

namespace mcsim::MCSIM_SET {

/// The first 26 bits of each value.
[[gnu::always_inline]] inline Packet leading_part(Packet x) {
  return __builtin_bit_cast(Packet, __builtin_bit_cast(Bits, x) >> 27U << 27U);
}

/// p log x in two parts, of which the first is NaN for an x out of bounds. `logs` is in rows of
/// four, with heads that are multiples of 2^-32.
[[gnu::always_inline]] inline TwoPackets multiple_of_log(Packet x, double power,
                                                         const double* logs) {
  constexpr double kLog2Head = 0x1.62e42feep-1;
  constexpr double kLog2Tail = 0x1.a39ef35793c76p-33;
  constexpr double kRounder = 0x1.8p32;  // a sum with it is a multiple of 2^-20
  const Packet p_head = leading_part(Packet{} + power);
  const Bits bits = __builtin_bit_cast(Bits, x);
  const Packet k = __builtin_bit_cast(Packet, bits >> 52U | 0x433ULL << 52U) - (0x1p52 + 1023);
  const Packet z = __builtin_bit_cast(Packet, bits << 12U >> 12U | 0x3ffULL << 52U);
  const Bits row = (bits << 12U) / (~0ULL / kExpTableSize + 1);
  const auto [c, log_head] = looked_up(logs, 4 * row, kPlaces<kPacket>);
  const Packet log_tail = looked_up(logs + 2, 4 * row, kPlaces<kPacket>).first;
  const Packet r = (leading_part(z) * c - 1) + (z - leading_part(z)) * c;
  const Packet square = r * r;
  const Packet series =
      square *
      ((-0.5 + r * (1.0 / 3)) + square * ((-0.25 + r * 0.2) + square * (-1.0 / 6 + r * (1.0 / 7))));
  const Packet head = k * kLog2Head + log_head;
  const Packet log = (head + r + kRounder) - kRounder;
  const Packet rest = (head - log + r) + (k * kLog2Tail + log_tail + series);
  return {((x >= 0x1p-32) & (x <= 0x1p32)) ? p_head * log : __builtin_nan(""),
          (power - p_head) * log + power * rest};
}

struct Powers {
  const TwoPackets* exponents;
  const double* table;

  [[gnu::always_inline]] Packet operator()(Index i) const {
    const TwoPackets& exponent = exponents[i / kPacket];
    return exp_unless_doubtful(exponent.first, exponent.second, 0.03, table);
  }
};

/// The logarithms come first, since the processor cannot overlap steps as long as the two together.
inline std::uint64_t rounded_power(const double* x, Index count, double power, const double* logs,
                                   const double* exps, double* y) {
  TwoPackets exponents[64 / kPacket];
  for (Index i = 0; i < count; i += kPacket)
    exponents[i / kPacket] = multiple_of_log(loose_packet(x + i), power, logs);
  return map_unless_doubtful(x, count, Powers{exponents, exps}, y);
}

}  // namespace mcsim::MCSIM_SET
