#pragma once

// Plain loops over `count` values, which need no alignment. They are here only to get the width of
// the processor's registers in a portable build.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

inline void fill(double value, Index count, double* x) {
  for (Index i = 0; i < count; ++i) x[i] = value;
}

/// y += factor x.
inline void add_multiple(double factor, const double* x, Index count, double* __restrict y) {
  for (Index i = 0; i < count; ++i) y[i] += factor * x[i];
}

/// y = factor x, which may be y itself.
inline void assign_multiple(double factor, const double* x, Index count, double* y) {
  Index i = 0;
  for (; i + kPacket <= count; i += kPacket) store_loosely(factor * loose_packet(x + i), y + i);
  for (; i < count; ++i) y[i] = factor * x[i];
}

inline double dot(const double* x, const double* y, Index count) {
  Packet parts[4] = {};
  Index i = 0;
  for (; i + 4 * kPacket <= count; i += 4 * kPacket) {
#pragma GCC unroll 4
    for (Index k = 0; k < 4; ++k)
      parts[k] += loose_packet(x + i + k * kPacket) * loose_packet(y + i + k * kPacket);
  }
  for (; i + kPacket <= count; i += kPacket) parts[0] += loose_packet(x + i) * loose_packet(y + i);
  double sum = sum_of((parts[0] + parts[1]) + (parts[2] + parts[3]));
  for (; i < count; ++i) sum += x[i] * y[i];
  return sum;
}

template <Index Factors>
inline double sandwich_sum_of(const double* a, const double* const* factors, Index count) {
  Packet parts = {};
  Index i = 0;
  for (; i + kPacket <= count; i += kPacket) {
    Packet product = loose_packet(factors[0] + i);
#pragma GCC unroll 4
    for (Index k = 1; k < Factors; ++k) product *= loose_packet(factors[k] + i);
    parts += loose_packet(a + i) * loose_packet(a + i) * product;
  }
  double sum = sum_of(parts);
  for (; i < count; ++i) {
    double product = factors[0][i];
    for (Index k = 1; k < Factors; ++k) product *= factors[k][i];
    sum += a[i] * a[i] * product;
  }
  return sum;
}

/// The sum of a_i^2 times the product of the entries i of one to four factors.
inline double sandwich_sum(const double* a, const double* const* factors, Index how_many,
                           Index count) {
  if (how_many == 1) return sandwich_sum_of<1>(a, factors, count);
  if (how_many == 2) return sandwich_sum_of<2>(a, factors, count);
  if (how_many == 3) return sandwich_sum_of<3>(a, factors, count);
  return sandwich_sum_of<4>(a, factors, count);
}

inline Index count_nonzero(const double* x, Index count) {
  Index total = 0;
  for (Index i = 0; i < count; ++i) total += x[i] != 0 ? 1 : 0;
  return total;
}

/// The mean is taken of differences from the first value, so that a large level costs no accuracy
/// and a constant becomes exactly zero.
inline void subtract_mean(Index count, double* x) {
  const double origin = x[0];
  Packet parts[2] = {};
  Index i = 0;
  for (; i + 2 * kPacket <= count; i += 2 * kPacket) {
    parts[0] += loose_packet(x + i) - origin;
    parts[1] += loose_packet(x + i + kPacket) - origin;
  }
  double sum = sum_of(parts[0] + parts[1]);
  for (; i < count; ++i) sum += x[i] - origin;
  const double mean = sum / static_cast<double>(count);
  for (i = 0; i < count; ++i) x[i] = (x[i] - origin) - mean;
}

/// -1 where the word has that bit, and otherwise 1.
inline void signs_of_bit(const std::uint64_t* words, Index bit, Index count,
                         double* __restrict signs) {
  constexpr auto kOne = __builtin_bit_cast(std::uint64_t, 1.0);
  for (Index i = 0; i < count; ++i)
    signs[i] = __builtin_bit_cast(double, kOne | words[i] >> bit << 63U);
}

/// A cluster's terms in five columns of sums, with a row for each draw of a wild bootstrap. Its
/// score has two parts, each the sign times the sample's, less what the new fit takes out. The sums
/// are of the two signed parts, and then of the squares and the product of what is left.
inline void add_score_terms(const double* signs, const ScorePart* parts, Index count,
                            double* __restrict sums) {
  const ScorePart fixed = parts[0];
  const ScorePart moving = parts[1];
  for (Index b = 0; b < count; ++b) {
    sums[b] += signs[b] * fixed.of_sample;
    sums[count + b] += signs[b] * moving.of_sample;
  }
  for (Index b = 0; b < count; ++b) {
    const double left = signs[b] * fixed.of_sample - fixed.taken_out[b];
    const double right = signs[b] * moving.of_sample - moving.taken_out[b];
    sums[2 * count + b] += left * left;
    sums[3 * count + b] += left * right;
    sums[4 * count + b] += right * right;
  }
}

}  // namespace mcsim::MCSIM_SET
