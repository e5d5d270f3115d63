#pragma once

// Where the bootstraps are undefined: a target must be identified without each cluster, and its
// clustered variance must not be zero.

#include "core/clusters/obstacles.hpp"
#include "core/inference/aim.hpp"

namespace mcsim {

/// CR0 for the columns of a fit or a view, and what stands in the way of a bootstrap for each.
struct BootstrapBase {
  static constexpr auto kDependsOn = Context::DependsOn::outcome;
  explicit BootstrapBase(const Context& context);

  /// Why the target that these columns are has no bootstrap; else empty.
  [[nodiscard]] std::string obstacle(const Aim& aim, const Target& target) const;

  Obstacles obstacles;
  Eigen::MatrixXd scores;  ///< A_g'u_g, in a row for each cluster.
  Eigen::VectorXd variances;
};

inline const BootstrapBase& bootstrap_base(const Aim& aim) {
  return Context(aim.fit).get<BootstrapBase>();
}

/// The argument that every bootstrap has.
Argument draws_argument();

}  // namespace mcsim
