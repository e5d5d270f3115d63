#pragma once

// Normal equations square the condition number, so a sparse column is taken only if its pivot is
// comfortably large. Of the others, a dummy whose pivot is mere rounding is collinear, and so is
// any column of which M leaves only rounding. The rest are deferred to the dense projection.

#include <functional>

#include "core/projection/sparse_columns.hpp"

namespace mcsim {

/// A pivot at or below this share of its column's squared norm is one rounding over a safe pivot.
inline constexpr double kRoundingPivot = 1e-12;

/// Does x <- M x, to rounding, and returns sum |c_j| level_j over the coefficients c.
using RemoveColumns = std::function<Lane(Lanes x)>;

/// Adds each of the `skipped` to one of the two lists. A pivot of NaN decides nothing. Throws
/// InputError if too many are deferred.
void sort_skipped_columns(const SparseColumns& columns, const Eigen::ArrayXd& pivots,
                          std::span<const Index> skipped, const RemoveColumns& remove,
                          std::vector<Index>& collinear, std::vector<Index>& deferred);

}  // namespace mcsim
