#include "core/inference/wald.hpp"

#include <Eigen/Cholesky>

#include "core/fit/regressors.hpp"

namespace mcsim {

WaldCurve wald_curve(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& error,
                     const Eigen::VectorXd& step) {
  const Eigen::LLT<Eigen::MatrixXd> factor(covariance);
  if (factor.info() != Eigen::Success) return {};
  const Eigen::VectorXd whitened_error = factor.matrixL().solve(error);
  const Eigen::VectorXd whitened_step = factor.matrixL().solve(step);
  return {whitened_error.squaredNorm(), -2 * whitened_error.dot(whitened_step),
          whitened_step.squaredNorm()};
}

WaldCurve orthonormal_wald_curve(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& error,
                                 const Eigen::VectorXd& step) {
  constexpr double kSingularShare = 1e-14;  // some fifty roundings
  const Eigen::LDLT<Eigen::MatrixXd> factor(covariance);
  if (!(factor.vectorD().minCoeff() > kSingularShare * factor.vectorD().maxCoeff())) return {};
  const Eigen::VectorXd weighted = factor.solve(error);
  return {error.dot(weighted), -2 * step.dot(weighted), step.dot(factor.solve(step))};
}

bool is_well_conditioned(const Fit& fit) {
  constexpr double kLargestInflation = 1e10;  // the statistic errs by some 1e-16 of this
  return !(Context(fit).regressors().largest_inflation() > kLargestInflation);
}

}  // namespace mcsim
