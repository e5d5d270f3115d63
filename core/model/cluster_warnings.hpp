#pragma once

#include "core/model/analysis.hpp"

namespace mcsim {

/// Where few clusters carry the information, or an estimator's theory does not cover the case.
Names cluster_warnings(const FittedModel& model, const std::vector<ChosenMethod>& methods,
                       const std::vector<Inference>& results);

}  // namespace mcsim
