#pragma once

#include "core/model/analysis.hpp"
#include "core/model/matrix_model.hpp"

namespace mcsim {

/// One estimator's covariance as the only result. It is defined for all coefficients if there is no
/// `focus`, and then the only warning is of a negative variance; else it is for some. Throws
/// InputError if the estimator is undefined, does not suit the model's clusters, or needs a focus.
Analysis covariance_of(const MatrixModel& model, const ChosenMethod& chosen, const Names& focus);

}  // namespace mcsim
