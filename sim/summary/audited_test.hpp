#pragma once

// Dufour's (2006) maximised Monte Carlo test, over an audit's patterns. With the p-values p* of the
// R draws of a pattern in which a method answers, and its p on the user's data,
//
//     audited p = the largest, over the patterns, of (1 + #{p* <= p}) / (R + 1).
//
// That is at most alpha just when p is below the floor(alpha (R + 1))-th least p* of every pattern.
// So the least of those is the level at which the method's own interval inverts the audited test.

#include "sim/summary/summary.hpp"

namespace mcsim {

/// Fills in the audited tests of the summary's recommendations.
void add_audited_tests(const Store& store, Summary& summary);

/// Its ends are NaN if it is not known, as for a joint test.
std::pair<double, double> audited_interval(const OwnResult& own, double level);

}  // namespace mcsim
