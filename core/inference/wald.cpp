#include "core/inference/wald.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "core/clusters/cluster_dof.hpp"
#include "core/fit/fit_batch.hpp"

namespace mcsim {
namespace {

/// For a clustered covariance in the orthonormal basis. Its rank is at most G, or G - 1 if the
/// scores sum to zero, and what stands in for a zero eigenvalue is rounding.
std::string obstacle_of_rank(const Fit& fit, const Variance& variance) {
  constexpr double kRoundingShare = 1e-12;
  if (variance.defined()) {
    const Eigen::ArrayXd sizes =
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(variance.covariance, Eigen::EigenvaluesOnly)
            .eigenvalues()
            .array()
            .abs();
    if (sizes.minCoeff() > kRoundingShare * sizes.maxCoeff()) return "";
  }
  return fmt::format(
      "the covariance of the {} coefficients is singular, since too few of the {} clusters inform "
      "them; test fewer at once",
      fit.estimate().size(), fit.clusters());
}

// Pustejovsky and Tipton (2018): the statistic times (eta - r + 1) / (eta r) is F(r, eta - r + 1).
void refer_to_hotelling(const Fit& orthonormal, JointTest& test) {
  const auto& [values, obstacle] = hotelling_dof(orthonormal);
  test.obstacle = obstacle;
  if (!obstacle.empty()) return;
  const double eta = values[0];
  const double dof = eta - static_cast<double>(orthonormal.estimate().size() - 1);
  test.reference = {dof / eta, dof};
  constexpr double kRoundingOfEta = 1e-9;
  if (dof > kRoundingOfEta * eta) return;
  test.obstacle = fmt::format(
      "its {:.3g} degrees of freedom are too few for {} coefficients; test fewer at once", eta,
      orthonormal.estimate().size());
}

}  // namespace

JointTest joint_test(const Fit& fit, const Procedure& procedure, std::span<const double> truth) {
  // In this basis a variance so far below the largest is rounding: some direction has none.
  constexpr double kSingularShare = 1e-14;  // some fifty roundings
  const Fit orthonormal = FitBatch::orthonormal_of(fit);
  const Variance variance = procedure.variance(orthonormal);
  JointTest test{.obstacle = procedure.needs.clusters ? obstacle_of_rank(fit, variance) : ""};
  if (!variance.defined() || !test.obstacle.empty()) return test;
  if (procedure.joint_law == JointLaw::f) test.reference.dof = variance.dof[0];
  if (procedure.joint_law == JointLaw::hotelling) refer_to_hotelling(orthonormal, test);
  const Eigen::LDLT<Eigen::MatrixXd> factor(variance.covariance);
  if (!test.obstacle.empty() ||
      !(factor.vectorD().minCoeff() > kSingularShare * factor.vectorD().maxCoeff())) {
    return test;
  }
  const Eigen::MatrixXd& triangle = FitBatch::draw_of(fit).regressors->triangle;
  const Eigen::VectorXd error =
      orthonormal.estimate() - triangle * Eigen::VectorXd::Map(truth.data(), std::ssize(truth));
  const Eigen::VectorXd step = triangle.rowwise().sum();
  const Eigen::VectorXd weighted = factor.solve(error);
  test.curve = {error.dot(weighted), -2 * step.dot(weighted), step.dot(factor.solve(step))};
  return test;
}

bool needs_wald_curve(const Fit& fit) {
  constexpr double kLargestInflation = 1e10;  // the statistic errs by some 1e-16 of this
  return FitBatch::draw_of(fit).regressors->largest_inflation() > kLargestInflation;
}

}  // namespace mcsim
