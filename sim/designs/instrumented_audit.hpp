#pragma once

// An audit with instruments keeps them and the controls, and draws the endogenous columns X
// together with the outcome:
//
//     X* = (X - M X) + H X S + V,     y* = y - u + (X* - X) b + e.
//
// S shrinks the first stage's prediction, since X'H X overstates the instruments' strength by the
// noise V'H V. The errors V and e follow one pattern, and are correlated.

#include "sim/designs/audit.hpp"
#include "sim/designs/sampler.hpp"

namespace mcsim {

/// What an audit takes for the true first stage of a fit.
struct TrueFirstStage {
  explicit TrueFirstStage(const Fit& fit);

  /// Its size, with the sign of e's correlation with the first column's error.
  [[nodiscard]] double estimated_correlation() const { return direction.dot(correlations); }

  std::vector<Index> endogenous;  ///< Their places in the focus.
  Eigen::MatrixXd mean;           ///< Of X*.
  /// V = U * loadings, for columns U that are uncorrelated and have unit variance.
  Eigen::MatrixXd loadings;
  Eigen::MatrixXd residuals;     ///< The fit's own U.
  Eigen::VectorXd correlations;  ///< Of those with the fit's residuals,
  Eigen::VectorXd direction;     ///< and the unit vector along them.
};

/// `correlation` is that of e with the combination of V that it is most correlated with.
std::unique_ptr<Sampler> make_instrumented_sampler(const Fit& fit,
                                                   std::shared_ptr<const TrueFirstStage> stage,
                                                   const ErrorPattern& pattern, bool wrong_weights,
                                                   double correlation);

}  // namespace mcsim
