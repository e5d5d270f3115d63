#pragma once

// Sums of fixed numbers with many vectors of Rademacher's signs. Four clusters have only 16 such
// sums, which are tabulated, so that one addition does the work of four products.

#include <Eigen/Core>
#include <array>
#include <cstdint>

namespace mcsim {

inline constexpr Eigen::Index kSliceHeight = 8;  // terms at a time; their tables take up to 16 kB
using Slice = Eigen::Array<double, kSliceHeight, 1>;
using Slices = Eigen::Array<double, kSliceHeight, Eigen::Dynamic>;

/// Adds to each vector's column of `totals` the terms of a word's first clusters, with that
/// vector's signs.
template <std::size_t Clusters>
void add_signed_terms(const Eigen::Ref<const Eigen::MatrixXd>& terms, const std::uint64_t* words,
                      Slices& totals) {
  constexpr unsigned kTableBits = 4;
  constexpr std::size_t kTableSize = 1U << kTableBits;
  std::array<std::array<Slice, kTableSize>, Clusters / kTableBits> tables;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    auto& table = tables[t];
    table[0].setZero();
    for (unsigned bit = 0; bit < kTableBits; ++bit) {
      const Slice term = terms.col(static_cast<Eigen::Index>(t * kTableBits + bit));
      for (unsigned lower = 0; lower < 1U << bit; ++lower) {
        table[lower + (1U << bit)] = table[lower] - term;
        table[lower] += term;
      }
    }
  }
  for (Eigen::Index b = 0; b < totals.cols(); ++b) {
    std::uint64_t word = words[b];
    // Two sums, so that an addition need not wait for the one before.
    Slice even = totals.col(b);
    Slice odd = Slice::Zero();
#pragma GCC unroll 8
    for (std::size_t t = 0; t < tables.size(); t += 2, word >>= 2 * kTableBits) {
      even += tables[t][word % kTableSize];
      odd += tables[t + 1][(word >> kTableBits) % kTableSize];
    }
    totals.col(b) = even + odd;
  }
}

}  // namespace mcsim
