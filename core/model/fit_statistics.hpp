#pragma once

#include "core/formula/controls_builder.hpp"

namespace mcsim {

/// What stands at the foot of a table. Means and sums of squares are weighted.
struct FitStatistics {
  struct Effect {
    std::string name;  ///< "state", or for slopes "state[year]".
    Index levels;
  };

  double outcome_mean;
  /// 1 - u'u / y'y, with y centred if the regressors span a constant.
  double r_squared;
  /// The same with the fixed effects taken out of y; NaN without any.
  double within_r_squared;
  std::vector<Effect> effects{};  ///< Those after the bar, and the factors among the controls.
  Index other_controls = 0;       ///< The terms that are neither these nor in the focus.
};

/// The fit's outcome is the model's less any `offset`, which has a value for each of its rows.
FitStatistics measure_fit(const Fit& fit, const Controls& controls, const ControlNames& names,
                          const Eigen::ArrayXd& offset);

}  // namespace mcsim
