#pragma once

#include "core/model/analysis.hpp"
#include "core/model/matrix_model.hpp"

namespace mcsim {

/// One estimator's covariance, which is defined, as the only result. With no `focus` it is that of
/// all coefficients, and the only warning is of a negative variance. Throws InputError if the
/// estimator is undefined, does not suit the model's clusters, or needs a focus.
Analysis covariance_of(const MatrixModel& model, const Procedure& procedure, const Names& focus);

}  // namespace mcsim
