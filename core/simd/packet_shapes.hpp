#pragma once

// How a panel's entries lie in a packet: as kRows rows of kCols columns, row by row. A shape
// spreads a vector's values over the places of their rows or columns, and adds those places up
// again.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

using HalfOfFloats = float __attribute__((vector_size(sizeof(Packet) / 2), may_alias));

[[gnu::always_inline]] inline HalfOfFloats rounded(const double* address) {
  return __builtin_convertvector(packet_at(address), HalfOfFloats);
}

/// A part of one column.
template <class Real>
struct ShapeOf {
  using Entries [[gnu::vector_size(sizeof(Packet)), gnu::may_alias]] = Real;
  static constexpr Index kRows = sizeof(Packet) / sizeof(Real);
  static constexpr Index kCols = 1;

  /// From kPacket rows of a panel.
  [[gnu::always_inline]] static void store_rounded(const double* rows, float* place) {
    *reinterpret_cast<HalfOfFloats*>(place) = rounded(rows);
  }
  [[gnu::always_inline]] static Entries of_rows(const Real* x) {
    return *reinterpret_cast<const Entries*>(x);
  }
  [[gnu::always_inline]] static Real of_columns(const Real* x) { return *x; }
  [[gnu::always_inline]] static void store_row_sums(Entries sums, Real* y) {
    *reinterpret_cast<Entries*>(y) = sums;
  }
  [[gnu::always_inline]] static void add_column_sums(Entries sums, Real* y) { *y += sum_of(sums); }
};

#if MCSIM_PACKET == 8
/// A square, since a panel's column is not a whole number of sixteen floats.
template <>
struct ShapeOf<float> {
  using Entries = float __attribute__((vector_size(64), may_alias));
  using Four = float __attribute__((vector_size(16), may_alias));
  static constexpr Index kRows = 4;
  static constexpr Index kCols = 4;

  [[gnu::always_inline]] static void store_rounded(const double* rows, float* place) {
    const Entries a = joined(rounded(rows), rounded(rows + kPanel), kPlaces<16>);
    const Entries b = joined(rounded(rows + 2 * kPanel), rounded(rows + 3 * kPanel), kPlaces<16>);
    reinterpret_cast<Entries*>(place)[0] =
        __builtin_shufflevector(a, b, 0, 8, 16, 24, 1, 9, 17, 25, 2, 10, 18, 26, 3, 11, 19, 27);
    reinterpret_cast<Entries*>(place)[1] =
        __builtin_shufflevector(a, b, 4, 12, 20, 28, 5, 13, 21, 29, 6, 14, 22, 30, 7, 15, 23, 31);
  }
  [[gnu::always_inline]] static Entries of_rows(const float* x) { return flipped(of_columns(x)); }
  [[gnu::always_inline]] static Entries of_columns(const float* x) {
    const Four& four = *reinterpret_cast<const Four*>(x);
#ifdef MCSIM_INSTRUCTIONS
    Entries repeated;  // GCC would widen it by way of memory
    asm("vbroadcastf32x4 %1, %0" : "=v"(repeated) : "m"(four));
    return repeated;
#else
    return __builtin_shufflevector(four, four, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3);
#endif
  }
  [[gnu::always_inline]] static void store_row_sums(Entries sums, float* y) {
    *reinterpret_cast<Four*>(y) = folded<4>(flipped(sums));
  }
  [[gnu::always_inline]] static void add_column_sums(Entries sums, float* y) {
    *reinterpret_cast<Four*>(y) += folded<4>(sums);
  }

 private:
  [[gnu::always_inline]] static Entries flipped(Entries x) {
    return __builtin_shufflevector(x, x, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  }
};
#endif

}  // namespace mcsim::MCSIM_SET
