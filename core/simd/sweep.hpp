#pragma once

// x <- x - Q Q'x, for a short x and orthonormal columns Q that lie end to end, with no alignment.
// Up to four columns share each pass over x. If that removes over half of |x|^2, the rounding along
// Q may matter, and it is done once more (Daniel, Gragg, Kaufman and Stewart, 1976).

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

/// Writes Q'x and |x|^2 as they were.
template <Index Cols>
inline void remove_columns(const double* q, Index rows, double* x, double (&shares)[Cols],
                           double& squared_length) {
  const Index whole = rows - rows % kPacket;
  Packet sums[Cols + 1] = {};
  for (Index i = 0; i < whole; i += kPacket) {
    const Packet own = loose_packet(x + i);
    sums[Cols] += own * own;
#pragma GCC unroll 4
    for (Index j = 0; j < Cols; ++j) sums[j] += loose_packet(q + j * rows + i) * own;
  }
  squared_length = sum_of(sums[Cols]);
#pragma GCC unroll 4
  for (Index j = 0; j < Cols; ++j) shares[j] = sum_of(sums[j]);
  for (Index i = whole; i < rows; ++i) {
    squared_length += x[i] * x[i];
    for (Index j = 0; j < Cols; ++j) shares[j] += q[j * rows + i] * x[i];
  }
  for (Index i = 0; i < whole; i += kPacket) {
    Packet rest = loose_packet(x + i);
#pragma GCC unroll 4
    for (Index j = 0; j < Cols; ++j) rest -= shares[j] * loose_packet(q + j * rows + i);
    store_loosely(rest, x + i);
  }
  for (Index i = whole; i < rows; ++i) {
    for (Index j = 0; j < Cols; ++j) x[i] -= shares[j] * q[j * rows + i];
  }
}

/// The coordinates that it removes are added to `coordinates`, unless that is null.
inline void sweep(const double* q, Index rows, Index cols, double* x, double* coordinates) {
  for (int pass = 0; pass < 2; ++pass) {
    double at_first = 0;
    double removed = 0;
    const auto remove = [&]<Index Cols>(Index first) {
      double shares[Cols];
      double squared_length = 0;
      remove_columns(q + first * rows, rows, x, shares, squared_length);
      if (first == 0) at_first = squared_length;
      for (Index j = 0; j < Cols; ++j) {
        removed += shares[j] * shares[j];
        if (coordinates != nullptr) coordinates[first + j] += shares[j];
      }
    };
    Index first = 0;
    for (; first + 4 <= cols; first += 4) remove.template operator()<4>(first);
    if (cols - first == 3) remove.template operator()<3>(first);
    if (cols - first == 2) remove.template operator()<2>(first);
    if (cols - first == 1) remove.template operator()<1>(first);
    if (2 * removed <= at_first) return;
  }
}

}  // namespace mcsim::MCSIM_SET
