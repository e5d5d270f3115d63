#include "core/estimators/rules.hpp"

namespace mcsim::rules {

Variance over_leverages(const Fit& fit, const Eigen::ArrayXd& y, Gap gap, int power,
                        std::string_view alternative) {
  const Eigen::ArrayXd& u = fit.residuals();
  if (fit.has_exact_leverages()) {
    const Eigen::ArrayXd& inverse = gap == Gap::of_all ? inverse_f(fit) : fit.inverse_m();
    if (inverse.size() == 0) return undefined_at_full_leverage(alternative);
    return power == 1 ? sandwich_of(fit, y, u, inverse) : sandwich_of(fit, y, inverse, u, inverse);
  }
  if (std::string why = Sketch::obstacle(Context(fit).annihilator().size()); !why.empty())
    return Variance::undefined(std::move(why));
  SketchedLeverages& leverages = SketchedLeverages::of(fit);
  if (gap == Gap::of_all && leverages.focus_explains_row())
    return undefined_at_full_leverage(alternative);
  return leverages.sandwich(fit, y * u, gap, power);
}

}  // namespace mcsim::rules
