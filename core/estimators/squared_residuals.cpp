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
  return fit.sandwich(fit.residuals().square());
}

// Hinkley (1977), equation 2.11: s_i = u_i^2 n / (n - k - r).
Variance hc1(const Fit& fit) {
  const double inflation =
      static_cast<double>(fit.rows()) / static_cast<double>(fit.residual_dof());
  return fit.sandwich(fit.residuals().square() * inflation);
}

// Horn, Horn and Duncan (1975), with the controls' leverage as in Jochmans (2022), section 3:
// s_i = u_i^2 / m_i.
Variance hc2(const Fit& fit) {
  if (!fit.has_exact_leverages())
    return sketched(fit, fit.residuals().square(), Gap::of_controls, 1);
  return fit.sandwich(fit.residuals().square() * fit.inverse_m());
}

// MacKinnon and White (1985), with the controls' leverage as in Jochmans (2022), section 3:
// s_i = u_i^2 / m_i^2.
Variance hc3(const Fit& fit) {
  if (!fit.has_exact_leverages())
    return sketched(fit, fit.residuals().square(), Gap::of_controls, 2);
  return fit.sandwich((fit.residuals() * fit.inverse_m()).square());
}

}  // namespace mcsim::rules
