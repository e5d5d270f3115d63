#pragma once

// What leaving out a cluster does, without refitting: the estimate moves by t_g = A_g' F_gg^+ u_g.
// Each cluster's F_gg^+ is applied by Lanczos's method, which needs no matrix of the square of the
// cluster's size, or of the number of controls. Without clusters, each row is one.

#include <mcsim/method.hpp>
#include <optional>

#include "core/clusters/block_solver.hpp"

namespace mcsim {

struct LeaveOutWeights {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  explicit LeaveOutWeights(const Context& context);

  Eigen::MatrixXd inverse;  ///< F_gg^+ A_g, in the rows of each cluster.
  Eigen::MatrixXd root;     ///< (F_gg^+)^(1/2) A_g.
  /// For each column, why no cluster may be left out; empty if any may. The two matrices mean
  /// nothing in a column that has a reason.
  Names reasons;
  std::string obstacle;  ///< If not empty: why they could not be computed at all.
};

inline const LeaveOutWeights& leave_out_weights(const Fit& fit) {
  return Context(fit).get<LeaveOutWeights>();
}
/// Row g is t_g, with NaN in a column that has none. Nothing unless those weights have been
/// computed already.
std::optional<Eigen::MatrixXd> known_changes(const Fit& fit);
/// F_gg^+ x_g in the rows of each cluster, for columns x in the range of F, such as the residuals.
/// It has no rows, and the cause is in `obstacle`, if that failed.
Eigen::MatrixXd leave_out_images(const Fit& fit, const Eigen::Ref<const Eigen::MatrixXd>& columns,
                                 std::string& obstacle);

}  // namespace mcsim
