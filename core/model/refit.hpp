#pragma once

#include "core/formula/sampling_columns.hpp"
#include "core/model/fitted_model.hpp"
#include "core/model/matrix_model.hpp"

namespace mcsim {

/// Fits another program's model again. Throws InputError unless that gives the model's own
/// estimates and residuals. `sampling` names its variables, and has neither weights nor a subset.
FittedModel refit(const MatrixModel& model, const FocusRequest& focus,
                  const SamplingColumns& sampling, const ModelOptions& options);

/// The same with these columns, which are in order, in place of the focus's names.
FittedModel refit(const MatrixModel& model, const std::vector<Index>& columns, FocusRequest focus,
                  const SamplingColumns& sampling, ModelOptions options);

}  // namespace mcsim
