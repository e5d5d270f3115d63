#pragma once

// What the fixed effects say of the clusters.

#include "core/formula/controls_builder.hpp"
#include "core/model/cluster_report.hpp"

namespace mcsim {

/// A fixed effect within which a coefficient's scores are correlated, though its levels are coarser
/// than the clusters.
struct CorrelatedEffect {
  std::string name;
  Index levels;
  Index coefficient;    ///< The one whose standard error grows most.
  double se;            ///< CR1, or without clusters HC1.
  double se_by_effect;  ///< CR1 with the effect's levels as the clusters.
  double p;
};

struct CoarserEffects {
  Names names{};
  std::vector<CorrelatedEffect> correlated{};
};

/// Tests each effect that is coarser than the fit's clusters, or than its rows.
CoarserEffects test_coarser_effects(const Fit& fit, std::span<const FixedEffect> effects);

/// Of one-way clusters: the effect that takes up most of them, if it takes enough to bias CR1.
std::optional<AbsorbingEffect> absorbing_effect(const Fit& fit,
                                                std::span<const FixedEffect> effects);

}  // namespace mcsim
