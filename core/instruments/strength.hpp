#pragma once

// How much of what the instruments predict is real. With the first stage's errors v, the
// prediction's sum of squares x'H x holds v'H v beside the instruments' true strength.

#include "core/instruments/endogenous.hpp"

namespace mcsim {

/// Why the instruments' coefficients have no robust covariance; else empty.
std::string obstacle_to_robust_first_stage(const Context& context);
/// What HC1, or with clusters CR1, multiplies by in a regression on the controls and instruments.
double first_stage_factor(const Context& context);

/// An estimate of the mean of V'H V, in the basis of Endogenous. It assumes one variance if
/// the clusters are two-way, or if one row or cluster alone identifies an instrument.
Eigen::MatrixXd first_stage_noise(const Context& context);

}  // namespace mcsim
