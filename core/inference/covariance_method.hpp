#pragma once

// The method of a covariance rule: least squares, with that covariance and its reference
// distribution.

#include <mcsim/method.hpp>

#include "core/clusters/obstacles.hpp"

namespace mcsim {

/// A rule's result. Unlike a Variance, it may be undefined for some coefficients alone, and their
/// entries then mean nothing.
struct Covariance {
  /// Implicit, so that a rule may simply return a Variance.
  Covariance(Variance variance)
      : matrix(std::move(variance.covariance)),
        dof(std::move(variance.dof)),
        leverage_error(std::move(variance.leverage_error)) {
    if (matrix.size() > 0) return;
    obstacles.general = variance.reason.empty() ? "it gave no reason" : std::move(variance.reason);
  }
  explicit Covariance(Obstacles found, Eigen::MatrixXd entries = {})
      : matrix(std::move(entries)), obstacles(std::move(found)) {}

  Eigen::MatrixXd matrix;
  Eigen::VectorXd dof;  ///< For each coefficient; empty for the normal.
  Eigen::VectorXd leverage_error;
  Obstacles obstacles;
};

/// What the Wald statistic of q restrictions is referred to.
enum class JointLaw : std::uint8_t {
  chi_squared,
  f,          ///< Over q, to an F with the coefficients' common degrees of freedom.
  hotelling,  ///< As CR2's is.
};

struct CovarianceRule {
  std::function<Covariance(const Fit&)> compute;
  bool reports_dof = false;
  JointLaw joint_law = JointLaw::chi_squared;
  bool clustered = false;
  /// Whether it may be shown fewer columns than the focus has; see fit_view.hpp. A user's rule
  /// might take their number for r.
  bool takes_any_view = true;
};

/// `name` is for the message if the rule breaks its terms.
void answer_by_rule(const CovarianceRule& rule, std::string_view name, const Context& context,
                    const Question& question, Answer& answer);

Method covariance_method(const std::string& name, std::string summary, CovarianceRule rule,
                         Needs needs);
Method method_of(Estimator estimator);

/// From L b and L V L'. It takes the least degrees of freedom of the target's coefficients.
void find_from_covariance(const Target& target, const Eigen::VectorXd& estimate,
                          const Variance& variance, Finding& finding);

}  // namespace mcsim
