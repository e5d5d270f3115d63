#pragma once

// Conjugate gradients for A x = b with eight right-hand sides, and with A's diagonal D as the
// preconditioner. A may be singular if b is consistent. A residual r is measured as sqrt(r'D^-1 r).
// No lane's result depends on another's, or on the number of threads.

#include "core/kernels/slab_matrix.hpp"

namespace mcsim {

/// Replaces b by x. False unless each lane's true residual b - A x has come near its tolerance, or
/// to ten digits below b, within `most_steps`.
bool solve_by_gradients(const SlabMatrix& a, const Lanes& b, const Lane& tolerance,
                        Index most_steps, Crew& crew);

}  // namespace mcsim
