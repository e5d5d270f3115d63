#pragma once

#include "core/model/fitted_model.hpp"

namespace mcsim {

/// Writes both for each of the `model.data.rows` rows of the data, without the row's weight. They
/// are NaN where the row was not used.
void write_residuals_and_fitted(const FittedModel& model, double* residuals, double* fitted);

}  // namespace mcsim
