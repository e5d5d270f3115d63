#pragma once

// Gram-Schmidt on a few short columns, from the data to the basis in one call, for a study's many
// small draws. With `centre`, each column first loses its mean, taken of differences from its first
// value so that a large level costs no accuracy.

#include "core/simd/sweep.hpp"

namespace mcsim::MCSIM_SET {

/// y = (x - shift) scale. Returns the sum of y, or of its squares.
template <bool Squares>
[[gnu::always_inline]] inline double write_and_sum(const double* x, Index rows, double shift,
                                                   double scale, double* y) {
  Packet sums = {};
  Index i = 0;
  for (; i + kPacket <= rows; i += kPacket) {
    const Packet values = (loose_packet(x + i) - shift) * scale;
    store_loosely(values, y + i);
    sums += Squares ? values * values : values;
  }
  double sum = sum_of(sums);
  for (; i < rows; ++i) {
    y[i] = (x[i] - shift) * scale;
    sum += Squares ? y[i] * y[i] : y[i];
  }
  return sum;
}

/// False unless each column is so clearly independent that no rule of rank need be consulted.
inline bool short_basis(const double* columns, Index rows, Index cols, bool centre, double* q) {
  constexpr double kClearOfSpread = 1e-4;  // shares of squared norms
  constexpr double kClearOfLevel = 1e-16;
  const auto count = static_cast<double>(rows);
  for (Index j = 0; j < cols; ++j) {
    const double* x = columns + j * rows;
    double* own = q + j * rows;
    const double origin = centre ? x[0] : 0;
    const double sum = write_and_sum<false>(x, rows, origin, 1, own);
    const double shift = centre ? sum * (1 / count) : 0;
    const double spread = write_and_sum<true>(own, rows, shift, 1, own);
    sweep(q, rows, j, own, nullptr);
    const double left = j == 0 ? spread : write_and_sum<true>(own, rows, 0, 1, own);
    const double mean = origin + shift;
    if (!(left > kClearOfSpread * spread && left > kClearOfLevel * count * mean * mean))
      return false;
    write_and_sum<false>(own, rows, 0, 1 / __builtin_sqrt(left), own);
  }
  return true;
}

}  // namespace mcsim::MCSIM_SET
