#pragma once

// Rank-revealing Gram-Schmidt with reorthogonalisation, in the columns' own order.
//
// Column w is collinear if what remains of it could be rounding: below 1e-11 of its norm after the
// base projection, or below 1e-14 (|w| + sum |c_j| |w_j|), where w = sum c_j w_j + remainder. Each
// term scales with its own column, so the verdict does not depend on units.

#include <vector>

#include "core/projection/projection.hpp"

namespace mcsim {

/// A smaller remainder has under five digits that are not rounding.
inline constexpr double kNegligibleShare = 1e-11;
/// Files hold 15 digits, and a derived column has been rounded a few times more.
inline constexpr double kDataPrecision = 1e-14;

/// Up to so many rows, plain loops beat the matrix products and the lanes.
inline constexpr Index kMostShortRows = 400;

/// It keeps its memory.
class GramSchmidt {
 public:
  /// `columns` holds base * W on entry, and `norms` the norms of W's own columns. On return its
  /// first columns are an orthonormal basis, and the others' numbers are added to `collinear`.
  void run(const Projection& base, const Eigen::ArrayXd& norms, Eigen::Ref<Eigen::MatrixXd> columns,
           std::vector<Index>& collinear);

 private:
  Eigen::ArrayXd projected_norms_;
  Eigen::MatrixXd triangle_;
};

}  // namespace mcsim
