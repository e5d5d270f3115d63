#pragma once

#include "core/model/analysis.hpp"
#include "core/model/matrix_model.hpp"

namespace mcsim {

/// One estimator's covariance as the only result; it is NaN for a coefficient that has none.
/// Without a `focus` it is for all coefficients, or past the limit on their number for all but
/// those of the largest factors. `clusters` name the model's variables. Throws InputError if the
/// estimator is undefined for every coefficient, does not suit the clusters, or needs a focus.
Analysis covariance_of(const MatrixModel& model, const ChosenMethod& chosen, const Names& focus,
                       Names clusters = {});

}  // namespace mcsim
