#pragma once

// Estimators and tests with instruments. docs/instruments.md has the notation and the references.

#include <mcsim/method.hpp>

#include "core/instruments/leave_out_blocks.hpp"

namespace mcsim {

/// 2SLS, with a covariance that allows the effect to differ between rows.
Method heterogeneous_effects_method(std::string name, std::string summary);
Method jackknife_method(std::string name, std::string summary, Jackknife kind);
Method liml_method(std::string name, std::string summary);
Method anderson_rubin_method(std::string name, std::string summary);

/// Whether the instruments are so many, for the rows or the clusters, that AR rejects too often.
bool anderson_rubin_is_liberal(const Fit& fit);

}  // namespace mcsim
