#pragma once

// A slope, such as a unit's trend, is a variable on the rows of one level. As it stands it may be
// nearly that level's dummy, or its other slopes. So it is centred in each absorbed group that it
// covers, and orthogonalised against the earlier columns on just the same rows. Each costs only its
// own rows, and the first j columns span with the factor what they spanned before.
//
// What remains of a column is rounding, and set to zero, by the rule of gram_schmidt.hpp.

#include <Eigen/SparseCore>

#include "core/projection/grouped_projection.hpp"

namespace mcsim {

/// Returns |w| + sum |c_j| |w_j| for each column w that lost sum c_j w_j, and 0 for a dummy.
Eigen::ArrayXd orthogonalise_slopes(const GroupedProjection& factor,
                                    Eigen::SparseMatrix<double>& columns);

}  // namespace mcsim
