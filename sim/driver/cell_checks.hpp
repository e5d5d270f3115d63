#pragma once

// Whether a study's estimators can be run on a cell. What cannot is an InputError.

#include "core/limits.hpp"
#include "sim/driver/plan.hpp"

namespace mcsim {

/// Null if none has this need.
const ChosenMethod* first_that_needs(const Study& study, bool Needs::*need);

void require_few_targets(std::size_t singles, std::size_t joints);
/// Where only some cells have none, the estimator is undefined in those.
void require_clusters_somewhere(const Study& study, const std::string& source);
/// Refuses a method that suits no cell, as it needs instruments or does not hold with them.
void require_suitable_methods(const Study& study, const std::string& source);
/// That some early draw can be fitted. Returns the size of its first stage.
ProblemSize check_instruments(const CellPlan& cell, Sampler& sampler, const CellShape& shape);
/// Returns the bytes that the clustered estimators take beside the fit.
double check_clusters(const CellShape& shape, const Study& study);
/// The limits on size alone.
ProblemSize check_size(const Shape& shape, Index focus_columns, const Study& study);
/// Those, and that the regression and the methods can be computed in the study's last cell.
ProblemSize check_shape(const CellShape& shape, const Study& study);

/// Of the estimators that will be undefined in every draw, or can never reject.
Names futile_estimator_warnings(const CellShape& shape, const Study& study);
/// Unless the config draws new controls for every replication.
void require_reusable_controls(const CellShape& shape, const Config& config);

}  // namespace mcsim
