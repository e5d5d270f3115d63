#pragma once

// The exercise of Bertrand, Duflo and Mullainathan (2004) on the user's own data. The outcome stays
// y - X b, the treatment is assigned anew, and so its true effect is zero.

#include "core/randomization/assignment.hpp"
#include "sim/designs/audit.hpp"
#include "sim/designs/sampler.hpp"

namespace mcsim {

const ErrorPattern& placebo_pattern();

/// `estimate` is b.
std::unique_ptr<Sampler> make_placebo_sampler(std::shared_ptr<const Assignment> assignment,
                                              const Eigen::VectorXd& estimate);

/// For each row, one whose real treatment it gets in the replication that has this stream.
std::vector<Index> placebo_donors(const Assignment& assignment, Stream response);

}  // namespace mcsim
