#pragma once

#include "core/model/analysis.hpp"
#include "sim/base/json.hpp"

namespace mcsim {

/// A fit's estimates with each method's interval, for a host to draw. The chart of the "kind"
/// "coefficients" has them all. One of the kind "event" comes before it if the focus has the levels
/// of a factor whose labels are numbers; those are its "x", and its "baselines" have no estimate.
/// An end of an interval is null if there is none, and "answered" tells that from no interval.
Json estimate_charts(const Analysis& analysis);

}  // namespace mcsim
