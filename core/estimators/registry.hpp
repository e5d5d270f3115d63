#pragma once

#include <deque>
#include <mcsim/fit.hpp>

namespace mcsim {

const std::deque<Estimator>& all_estimators();

/// Letter case is ignored where only one name fits. Throws InputError with a suggestion.
const Estimator& find_estimator(std::string_view name);

/// Runs the rule and checks its answer: a covariance that is not finite becomes undefined.
Variance evaluate(const Estimator& estimator, const Fit& fit);

/// Whether a built-in estimator works with M o M.
bool needs_hadamard(std::string_view name);

}  // namespace mcsim
