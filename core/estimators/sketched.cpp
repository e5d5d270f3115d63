#include "core/estimators/rules.hpp"

namespace mcsim::rules {

Variance sketched(const Fit& fit, const Eigen::ArrayXd& numerators, Gap gap, int power,
                  std::string_view alternative) {
  if (std::string why = Sketch::obstacle(Context(fit).annihilator().size()); !why.empty())
    return Variance::undefined(std::move(why));
  SketchedLeverages& leverages = SketchedLeverages::of(fit);
  if (gap == Gap::of_all && leverages.focus_explains_row())
    return undefined_at_full_leverage(alternative);
  return leverages.sandwich(fit, numerators, gap, power);
}

}  // namespace mcsim::rules
