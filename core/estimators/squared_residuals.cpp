// Squared residuals, rescaled by degrees of freedom or by the leverage of the controls.

#include "core/estimators/rules.hpp"

namespace mcsim::rules {

Variance ho(const Fit& fit) {
  const double pooled = fit.residuals().square().sum() / static_cast<double>(fit.residual_dof());
  return fit.sandwich(Eigen::ArrayXd::Constant(fit.rows(), pooled));
}

Variance hc0(const Fit& fit) {
  return fit.sandwich(fit.residuals().square());
}

Variance hc1(const Fit& fit) {
  const double inflation =
      static_cast<double>(fit.rows()) / static_cast<double>(fit.residual_dof());
  return fit.sandwich(fit.residuals().square() * inflation);
}

Variance hc2(const Fit& fit) {
  return fit.sandwich(fit.residuals().square() * fit.inverse_m());
}

Variance hc3(const Fit& fit) {
  return fit.sandwich((fit.residuals() * fit.inverse_m()).square());
}

}  // namespace mcsim::rules
