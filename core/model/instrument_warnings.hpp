#pragma once

#include "core/model/fitted_model.hpp"

namespace mcsim {

/// That the instruments are weak or many, and which method to trust then. Nothing without
/// instruments.
Names instrument_warnings(const FittedModel& model);

}  // namespace mcsim
