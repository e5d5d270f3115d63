#pragma once

// Eight n-vectors side by side, one per SIMD lane. A sparse or dense operator then handles eight
// right-hand sides for the memory traffic of one, and no lane's result depends on another lane.

#include <span>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

using Lane = Eigen::Array<double, kLanes, 1>;
/// Column i holds row i of the eight vectors. Zero columns pad it to whole panels.
using Lanes = Eigen::Map<Eigen::Array<double, kLanes, Eigen::Dynamic>, Eigen::Aligned64>;
/// The first entries of some n-vectors.
using Columns = std::span<double* const>;

Lanes zero_lanes(Buffer& buffer, Index rows);

inline Lane squared_norms_of(const Lanes& x) {
  Lane sums = Lane::Zero();
  for (const auto& row : x.colwise()) sums += row.square();
  return sums;
}

/// As many of the numbers from `first` on as there are lanes.
inline std::span<const Index> lanes_from(std::span<const Index> numbers, Index first) {
  return numbers.subspan(first, std::min(kLanes, std::ssize(numbers) - first));
}

/// Whether so few vectors are so long that moving the idle lanes through memory would cost more
/// than taking them one at a time.
constexpr bool are_better_alone(Columns columns, Index rows) {
  return columns.size() <= 3 && rows >= 100'000;
}

/// Replaces each vector in `columns` by its image under `apply`, which works in place on Lanes.
template <class Operator>
void apply_in_lanes(Columns columns, Index rows, const Operator& apply) {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  for (Index first = 0; first < std::ssize(columns); first += kLanes) {
    const Index count = std::min(kLanes, std::ssize(columns) - first);
    Lanes lanes = zero_lanes(buffer, rows);
    for (Index i = 0; i < rows; ++i) {
      for (Index c = 0; c < count; ++c) lanes(c, i) = columns[first + c][i];
    }
    apply(lanes);
    for (Index i = 0; i < rows; ++i) {
      for (Index c = 0; c < count; ++c) columns[first + c][i] = lanes(c, i);
    }
  }
}

/// Fixed values in (-1, 1) with no pattern that a design could share: a probe vector.
double probe_value(Index i);

}  // namespace mcsim
