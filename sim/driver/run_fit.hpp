#pragma once

#include "core/estimators/registry.hpp"
#include "core/model/analysis.hpp"
#include "sim/data/model_source.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

struct FitOptions {
  ModelSource model;
  std::vector<Procedure> procedures = default_fit_estimators(!model.sampling.clusters.empty());
  double alpha = kDefaultAlpha;
  std::uint64_t seed = 1;  ///< Of the bootstraps' signs. An audit has its own.

  /// By their names, or "all". An error names `key`.
  void choose_estimators(const Names& names, const std::string& key);
  /// Throws InputError, naming the member.
  void validate() const;
};

/// The warnings go to the callback, and are in the result too. Cancelling throws Cancelled.
Analysis run_fit(const FitOptions& options, const Callbacks& callbacks = {});

}  // namespace mcsim
