#pragma once

// Two factors' levels are the nodes of a graph, in which each row joins its two. In each connected
// set, the one factor's dummies add up to the other's, and so one of them is redundant. With just
// two factors there is no other redundancy (Abowd, Creecy and Kramarz, 2002).

#include "core/projection/grouped_projection.hpp"

#include <Eigen/SparseCore>

namespace mcsim {

/// Columns that the others and the factor span. A term is told as a run of dummies that share no
/// row, and each of the largest is paired with the factor or the earlier term that gives the most.
std::vector<Index> redundant_levels(const GroupedProjection& factor,
                                    const Eigen::SparseMatrix<double>& columns);

}  // namespace mcsim
