#pragma once

#include "core/text/names.hpp"

namespace mcsim {

/// What to tell someone who asked for an estimator that is not among `known`. It guesses only
/// within one family, since like names do unlike jobs: HAC and HCA, 2SLS and KSS.
std::string unknown_estimator_advice(std::string_view name, const Names& known);

}  // namespace mcsim
