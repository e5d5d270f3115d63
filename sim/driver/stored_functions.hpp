#pragma once

// Which stored results of a user's functions are still right. A function may read anything, so its
// code cannot tell that. Its results in a cell's first replications therefore name an edition of
// it, and the stored results of that edition are reused only if some of them come out the same
// again.

#include "sim/driver/plan.hpp"

namespace mcsim {

/// Completes the cells' editions and fingerprints. Where a function draws the samples, the built-in
/// methods have editions too. The monitor hears what was found.
void settle_editions(Study& study, const Store& store, int threads, const Monitor& monitor);

}  // namespace mcsim
