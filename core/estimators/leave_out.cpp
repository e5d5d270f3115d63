// The outcome times a leave-one-out residual: the two are independent given the row's own error.

#include "core/estimators/rules.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim::rules {

// Jochmans (2022), section 2.2 and Theorem 1: s_i = y_i u_i / m_i.
Variance hca(const Fit& fit) {
  if (!fit.has_exact_leverages())
    return sketched(fit, fit.outcome() * fit.residuals(), Gap::of_controls, 1);
  return fit.sandwich(fit.outcome() * fit.residuals() * fit.inverse_m());
}

// That equation with y centred, which is not in the paper: s_i = (y_i - mean(y)) u_i / m_i.
Variance hca_centred(const Fit& fit) {
  if (!fit.has_exact_leverages())
    return sketched(fit, fit.centred_outcome() * fit.residuals(), Gap::of_controls, 1);
  const auto with = [&](const auto& y) {
    return fit.sandwich(y * fit.residuals() * fit.inverse_m());
  };
  if (Context(fit).annihilator().factor().weighted()) return with(fit.centred_outcome());
  return with(fit.outcome() - fit.outcome().mean());  // the same, with nothing to allocate
}

// Kline, Saggio and Sølvsten (2020); Jochmans (2022), section 3: s_i = y_i u_i / f_i.
Variance kss(const Fit& fit) {
  if (!fit.has_exact_leverages())
    return sketched(fit, fit.outcome() * fit.residuals(), Gap::of_all, 1, "HCA");
  const Eigen::ArrayXd& inflation = inverse_f(fit);
  if (inflation.size() == 0) return undefined_at_full_leverage("HCA");
  return fit.sandwich(fit.outcome() * fit.residuals() * inflation);
}

}  // namespace mcsim::rules
