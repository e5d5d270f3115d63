#pragma once

// Columns that were stored with seven digits can be collinear only to that precision. Taken at face
// value, what is left of one is its rounding error, and the fit has a column of noise.
//
// Given the regressors twice, the second time with each such value shaken by its rounding error,
// the difference shows how much noise any combination of columns holds. A column is collinear if
// what the columns before it leave of it is within a few times the noise of that same combination.

#include <optional>

#include "core/fit/sample.hpp"
#include "core/projection/iteration.hpp"

namespace mcsim {

struct PrecisionVerdict {
  Index dropped_controls = 0;
  std::vector<bool> explained_focus;
};

/// Sets the controls that are collinear in this sense to zero. Nothing if there are too many
/// single-precision columns to tell.
std::optional<PrecisionVerdict> drop_collinear_floats(Sample& stored, const Sample& shaken,
                                                      const Iteration& iteration = {});
/// The same for the dense instruments, beside these controls and the other instruments.
void drop_collinear_floats(Controls& instruments, const Controls& shaken, const Controls& controls,
                           Index rows, const Iteration& iteration);

}  // namespace mcsim
