// Squared residuals, rescaled by degrees of freedom or by the leverage of the controls.

#include "core/estimators/rules.hpp"
#include "core/fit/diagnostics.hpp"

namespace mcsim::rules {

// The classical estimator; HO1 in Cattaneo, Jansson and Newey (2018): s_i = u'u / (n - k - r).
Variance ho(const Fit& fit) {
  return fit.sandwich(Eigen::ArrayXd::Constant(fit.rows(), residual_variance(fit)));
}

// Eicker (1963) and White (1980); Jochmans (2022), section 2.2: s_i = u_i^2.
Variance hc0(const Fit& fit) {
  return sandwich_of(fit, fit.residuals(), fit.residuals());
}

// Hinkley (1977), equation 2.11: s_i = u_i^2 n / (n - k - r).
Variance hc1(const Fit& fit) {
  Variance variance = hc0(fit);
  variance.covariance *= static_cast<double>(fit.rows()) / static_cast<double>(fit.residual_dof());
  return variance;
}

// Horn, Horn and Duncan (1975), with the controls' leverage as in Jochmans (2022), section 3:
// s_i = u_i^2 / m_i.
Variance hc2(const Fit& fit) {
  return over_leverages(fit, fit.residuals(), Gap::of_controls, 1);
}

// MacKinnon and White (1985), with the controls' leverage as in Jochmans (2022), section 3:
// s_i = u_i^2 / m_i^2.
Variance hc3(const Fit& fit) {
  return over_leverages(fit, fit.residuals(), Gap::of_controls, 2);
}

}  // namespace mcsim::rules
