#pragma once

// C += factor A B, for matrices that are not in panels. A few rows of A at a time are copied into
// whole packets, and B is read where it lies, which suits the small products of clusters.

#include "core/simd/register_tile.hpp"

namespace mcsim::MCSIM_SET {

/// So many columns of the copied rows stay in the first-level cache.
inline constexpr Index kCopiedDepth = 128;

/// For the `rows` that fill so many packets. `c` is column-major, with columns `c_step` apart.
template <Index Packets>
inline void add_rows_of_product(double factor, StridedView a, StridedView b, ProductShape shape,
                                double* c, Index c_step) {
  constexpr Index kHeight = Packets * kPacket;
  alignas(64) double copied[kHeight * kCopiedDepth];
  for (Index k = 0; k < shape.depth; ++k) {
    const double* column = a.data + k * a.col_step;
    double* copy = copied + k * kHeight;
    if (a.row_step == 1 && shape.rows == kHeight) {
      for (Index i = 0; i < kHeight; i += kPacket) packet_at(copy + i) = loose_packet(column + i);
    } else {
      packet_at(copy + kHeight - kPacket) = Packet{};
      for (Index i = 0; i < shape.rows; ++i) copy[i] = column[i * a.row_step];
    }
  }
  for_each_strip(shape.cols, [&]<Index Cols>(Index first) {
    Packet sums[Cols][Packets] = {};
    const double* row = b.data + first * b.col_step;
    for (Index k = 0; k < shape.depth; ++k) {
#pragma GCC unroll 24
      for (Index e = 0; e < Packets * Cols; ++e) {
        sums[e / Packets][e % Packets] += packet_at(copied + k * kHeight + e % Packets * kPacket) *
                                          row[k * b.row_step + e / Packets * b.col_step];
      }
    }
#pragma GCC unroll 24
    for (Index e = 0; e < Packets * Cols; ++e) {
      const Index top = e % Packets * kPacket;
      double* part = c + (first + e / Packets) * c_step + top;
      const Packet sum = factor * sums[e / Packets][e % Packets];
      if (e % Packets + 1 < Packets || shape.rows == kHeight) {
        store_loosely(loose_packet(part) + sum, part);
      } else {
        for (Index i = 0; top + i < shape.rows; ++i) part[i] += sum[i];
      }
    }
  });
}

inline void add_strided_product(double factor, StridedView a, StridedView b, ProductShape shape,
                                double* c, Index c_step) {
  for (Index k = 0; k < shape.depth; k += kCopiedDepth) {
    for (Index i = 0; i < shape.rows; i += kTileRows) {
      const ProductShape part{least(kTileRows, shape.rows - i), shape.cols,
                              least(kCopiedDepth, shape.depth - k)};
      const auto add = part.rows > 2 * kPacket ? add_rows_of_product<3>
                       : part.rows > kPacket   ? add_rows_of_product<2>
                                               : add_rows_of_product<1>;
      add(factor, {a.data + i * a.row_step + k * a.col_step, a.row_step, a.col_step},
          {b.data + k * b.row_step, b.row_step, b.col_step}, part, c + i, c_step);
    }
  }
}

}  // namespace mcsim::MCSIM_SET
