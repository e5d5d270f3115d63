#pragma once

// Estimators that a config defines. Beside the letters named below, an expression may use the
// study's `parameters`. A faulty one is an InputError with its place marked.

#include <mcsim/design.hpp>

#include "core/inference/chosen_method.hpp"

namespace mcsim {

/// n, k, r and G.
struct FitSizes {
  Index rows;
  Index controls;
  Index focus;
  Index clusters;  ///< 0 for none.
};

/// The sandwich with this expression in u, y, m, f, n, k and r as each row's variance.
ChosenMethod row_variance_estimator(const std::string& name, const std::string& source,
                                    const Names& parameters = {});

/// Gives it other degrees of freedom: an expression in n, k, r and G, or "inf".
void set_dof(ChosenMethod& chosen, const std::string& source, const Names& parameters = {});
double dof_for(const std::string& source, const FitSizes& sizes, const Parameters& values);

/// The names in either kind of expression that are neither its letters nor constants.
Names parameters_in_rule(const std::string& source, bool is_dof);

}  // namespace mcsim
