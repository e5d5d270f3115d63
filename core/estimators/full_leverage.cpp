// u_i^2 / f_i^delta_i, where f_i is one minus the full leverage and delta_i may depend on
// rho_i = n (1 - f_i) / (k + r), the leverage relative to its mean.

#include <fmt/format.h>

#include "core/estimators/rules.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim::rules {
namespace {

enum Discount : std::uint8_t { kHc4, kHc4m, kHc5 };

template <class Exponent>
Variance discounted(const Fit& fit, Discount kind, const Exponent& exponent) {
  const Eigen::ArrayXd& inflation = inverse_f(fit);
  if (inflation.size() == 0) return undefined_at_full_leverage("HC3");
  const Regressors& regressors = Context(fit).regressors();
  const auto& factors = regressors.discounts[kind].get([&](Eigen::ArrayXd& values) {
    const double mean_leverage =
        1 - static_cast<double>(fit.residual_dof()) / static_cast<double>(fit.rows());
    values = (fit.m() > 0).select((1 - fit.f()) / mean_leverage, 0);
    values = (inflation.max(1.0).log() * exponent(values)).exp();
  });
  return sandwich_of(fit, fit.residuals(), fit.residuals(), factors);
}

}  // namespace

const Eigen::ArrayXd& inverse_f(const Fit& fit) {
  return Context(fit).regressors().inverse_f.get([&](Eigen::ArrayXd& values) {
    const Eigen::ArrayXd& f = fit.f();
    const bool has_zeros = f.minCoeff() == 0;
    if (has_zeros && (f == 0).count() > fit.perfectly_explained()) return values.resize(0);
    values = f.max(kZeroLeverageGap).inverse();
    if (has_zeros) values = (f > 0).select(values, 0);
  });
}

Variance undefined_at_full_leverage(std::string_view alternative) {
  return Variance::undefined(fmt::format(
      "it divides by one minus the full leverage, which is 0 for a row that the focus fits "
      "exactly; use {}, which needs only the leverage of the controls",
      alternative));
}

// Horn, Horn and Duncan (1975); HC2 in MacKinnon and White (1985): s_i = u_i^2 / f_i.
Variance hc2_full(const Fit& fit) {
  return over_leverages(fit, fit.residuals(), Gap::of_all, 1, "HC2");
}

// MacKinnon and White's (1985) jackknife, as Long and Ervin (2000) simplify it:
// s_i = u_i^2 / f_i^2.
Variance hc3_full(const Fit& fit) {
  return over_leverages(fit, fit.residuals(), Gap::of_all, 2, "HC3");
}

// Cribari-Neto (2004): delta_i = min(4, rho_i).
Variance hc4(const Fit& fit) {
  return discounted(fit, kHc4, [](const Eigen::ArrayXd& rho) { return rho.min(4.0); });
}

// Cribari-Neto and da Silva (2011), with the constants they advise:
// delta_i = min(1, rho_i) + min(1.5, rho_i).
Variance hc4m(const Fit& fit) {
  return discounted(fit, kHc4m,
                    [](const Eigen::ArrayXd& rho) { return rho.min(1.0) + rho.min(1.5); });
}

// Cribari-Neto, Souza and Vasconcellos (2007), with the constant they advise:
// delta_i = min(rho_i, max(4, 0.7 max rho)) / 2.
Variance hc5(const Fit& fit) {
  return discounted(fit, kHc5, [](const Eigen::ArrayXd& rho) {
    return 0.5 * rho.min(std::max(4.0, 0.7 * rho.maxCoeff()));
  });
}

}  // namespace mcsim::rules
