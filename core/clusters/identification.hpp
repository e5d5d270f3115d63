#pragma once

// Whether each cluster may be left out, where no cluster's block of F can be looked at. A
// coefficient that is identified without half of the clusters is so without any one of them. So two
// refits mostly settle it, and otherwise halving again finds the cluster.

#include <mcsim/method.hpp>

#include "core/text/names.hpp"

namespace mcsim {

struct IdentificationByRefits {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  /// The fit must have kept its sample.
  explicit IdentificationByRefits(const Context& context);

  Names reasons;  ///< As in LeaveOutWeights.
};

/// Such a reason.
std::string unidentified_without(const Context& context, Index column, Index cluster);

}  // namespace mcsim
