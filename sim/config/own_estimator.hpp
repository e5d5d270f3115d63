#pragma once

// Estimators that a config defines. A faulty expression is an InputError with its place marked.

#include "core/inference/procedure.hpp"

namespace mcsim {

/// n, k, r and G.
struct FitSizes {
  Index rows;
  Index controls;
  Index focus;
  Index clusters;  ///< 0 for none.
};

/// The sandwich with this expression in u, y, m, f, n, k and r as each row's variance.
Procedure row_variance_estimator(const std::string& source);

/// The same covariance with other degrees of freedom: an expression in n, k, r and G, or "inf".
Procedure with_dof(Procedure procedure, const std::string& source);
double dof_for(const std::string& source, const FitSizes& sizes);

}  // namespace mcsim
