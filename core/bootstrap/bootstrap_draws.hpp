#pragma once

// The restricted wild bootstrap for one coefficient, at every null at once. With a its column of A
// and d = estimate - null, the restricted residuals are u + d a / (a'a). So for signs v,
//
//     t* = v's / |v o s - H v|,    s_g = a_g'u_g,    H_gh = a_g'(I - F)_gh u_h,
//
// has a numerator that is linear in d and a squared denominator that is quadratic. No draw is
// refitted.

#include "core/bootstrap/score_map.hpp"

namespace mcsim {

/// With t = d / sqrt(CR0): t*^2 = (offset + slope t)^2 / (constant + 2 linear t + quadratic t^2).
struct BootstrapDraw {
  double offset = 0;
  double slope = 0;
  double constant = 0;
  double linear = 0;
  double quadratic = 0;
};

struct BootstrapDraws {
  /// Constant signs stand for the sample itself, so they are only counted.
  std::vector<BootstrapDraw> draws{};
  Index samples = 0;       ///< Those, and the sample itself if the signs are random.
  std::string obstacle{};  ///< Why there are none, if so.
};

/// `parts` has three columns: a, and the restricted residuals' parts that go with 1 and with t,
/// over sqrt(CR0).
BootstrapDraws bootstrap_draws(const Fit& fit, const Eigen::MatrixXd& parts, const SignPlan& plan);
/// The same from a map, for the residuals over sqrt(CR0).
BootstrapDraws bootstrap_draws(const ScoreMap& map, const Eigen::ArrayXd& residuals,
                               const SignPlan& plan);

}  // namespace mcsim
