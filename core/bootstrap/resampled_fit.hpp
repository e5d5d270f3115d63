#pragma once

// Least squares on a resample of the clusters, in which cluster g has c_g copies. That is the fit
// with each row weighted by its c_g. It regresses the residuals u, not y, on the controls and on
// the orthonormal basis H of M X, and so gives the change in H's coefficients directly.
//
// Each copy is a cluster of its own, with its own nested effects.

#include <mcsim/method.hpp>

namespace mcsim {

struct Resample {
  Eigen::VectorXd change;  ///< In the r coefficients of H.
  /// The covariance of `change` is S'S: CR1's, or without clusters HC1's.
  Eigen::MatrixXd scores;
  /// The combination d'change is identified if `lost` times d is zero. Empty if all are.
  Eigen::MatrixXd lost;
};

class ResampledFit {
 public:
  /// The quicker way for this sample.
  static std::unique_ptr<ResampledFit> of(const Context& context);
  virtual ~ResampledFit() = default;

  /// The operations of one refit, roughly.
  [[nodiscard]] virtual double work() const = 0;
  virtual void refit(const Eigen::VectorXd& copies, Resample& result) = 0;
};

}  // namespace mcsim
