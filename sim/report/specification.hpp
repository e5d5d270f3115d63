#pragma once

#include "core/model/analysis.hpp"
#include "sim/base/json.hpp"

namespace mcsim {

/// "CR2, by state".
std::string errors_label(const ChosenMethod& chosen, const FittedModel& model);

/// "outcome", "outcome_mean", "r_squared", "within_r_squared", "effects" and "other_controls".
Json statistics_json(const FittedModel& model);

/// All that a table of several fits shows of one, in a form that a package can keep. The analysis
/// is by these methods, and has its statistics. Unless it is told, the table shows `usual` ones.
Json specification_of(const Analysis& analysis, std::span<const ChosenMethod> methods,
                      const Names& usual);

}  // namespace mcsim
