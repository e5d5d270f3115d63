#pragma once

#include "core/model/analysis.hpp"

namespace mcsim {

/// Where few clusters carry the information, or an estimator's theory does not cover the case.
Names cluster_warnings(const FittedModel& model, const std::vector<Procedure>& procedures,
                       const std::vector<Inference>& results);

/// Where a bootstrap on so many clusters can reject nothing at this level; else empty.
std::string bootstrap_warning(Index clusters, const Procedure& procedure, double alpha);
/// The same for each of the procedures that is a bootstrap, and defined for the fit.
Names bootstrap_warnings(const Fit& fit, const std::vector<Procedure>& procedures, double alpha);

}  // namespace mcsim
