#pragma once

#include "core/inference/chosen_method.hpp"

namespace mcsim {

/// Where a bootstrap can reject nothing at this level, or has so few clusters that Webb's signs
/// are better. `clusters_of` gives a method's G, or 0 if it is undefined anyway.
Names bootstrap_warnings(std::span<const ChosenMethod> methods, double alpha,
                         const std::function<Index(const ChosenMethod&)>& clusters_of);
/// The same for a fit.
Names bootstrap_warnings(const Fit& fit, std::span<const ChosenMethod> methods, double alpha);

}  // namespace mcsim
