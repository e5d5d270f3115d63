// The outcome times a leave-one-out residual: the two are independent given the row's own error.

#include "core/estimators/rules.hpp"

namespace mcsim::rules {

Variance hca(const Fit& fit) {
  return fit.sandwich(fit.outcome() * fit.residuals() * fit.inverse_m());
}

Variance hca_centred(const Fit& fit) {
  return fit.sandwich((fit.outcome() - fit.outcome().mean()) * fit.residuals() * fit.inverse_m());
}

Variance kss(const Fit& fit) {
  const Eigen::ArrayXd& inflation = inverse_f(fit);
  if (inflation.size() == 0) return undefined_at_full_leverage("HCA");
  return fit.sandwich(fit.outcome() * fit.residuals() * inflation);
}

}  // namespace mcsim::rules
