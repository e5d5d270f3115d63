// The outcome times a leave-one-out residual: the two are independent given the row's own error.

#include "core/estimators/rules.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim::rules {

// Jochmans (2022), section 2.2 and Theorem 1: s_i = y_i u_i / m_i.
Variance hca(const Fit& fit) {
  return over_leverages(fit, fit.outcome(), Gap::of_controls, 1);
}

// That equation with y centred, which is not in the paper: s_i = (y_i - mean(y)) u_i / m_i.
Variance hca_centred(const Fit& fit) {
  if (!fit.has_exact_leverages() || Context(fit).annihilator().factor().weighted())
    return over_leverages(fit, fit.centred_outcome(), Gap::of_controls, 1);
  // The same, with nothing to allocate.
  return fit.sandwich((fit.outcome() - fit.outcome().mean()) * fit.residuals() * fit.inverse_m());
}

// Kline, Saggio and Sølvsten (2020); Jochmans (2022), section 3: s_i = y_i u_i / f_i.
Variance kss(const Fit& fit) {
  return over_leverages(fit, fit.outcome(), Gap::of_all, 1, "HCA");
}

}  // namespace mcsim::rules
