#pragma once

// The degrees of freedom of CR2. With C_g = (F_gg^+)^(1/2) A_g, let P^st be the G x G matrix of
// c_gs' F_gh c_ht. For r coefficients whose matrix of the traces of P^st is the identity,
// Pustejovsky and Tipton (2018) match the estimate's variance to a Wishart's with
//
//     eta = r (r + 1) / sum_st sum_gh (P^st_gh P^ts_gh + P^ss_gh P^tt_gh).
//
// For one coefficient, that is Satterthwaite's (tr P)^2 / sum P^2. The traces are A'A.

#include <mcsim/fit.hpp>

namespace mcsim {

struct ClusterDof {
  Eigen::VectorXd values;
  std::string obstacle;  ///< Why there are none, if so.
};

/// One for each coefficient, and NaN for one that no cluster may be left out of. The fit's
/// leave_out_weights() must have no obstacle.
const ClusterDof& satterthwaite_dof(const Fit& fit);
/// The one eta of a fit whose A is orthonormal.
const ClusterDof& hotelling_dof(const Fit& orthonormal);

}  // namespace mcsim
