#pragma once

#include "core/fit/sample.hpp"
#include "core/projection/iteration.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// What a formula knows of a focus column.
struct FocusRole {
  std::string name;
  bool may_drop = false;  ///< One of a factor's levels, which may serve as its baseline.
  bool explained_in_single_precision = false;
};

/// What a fit needs beside its sample.
struct FitSetup {
  std::vector<FocusRole> roles{};       ///< One for each focus column, or none.
  std::vector<Names> cluster_labels{};  ///< By dimension and code.
  std::vector<OtherClusters> other_clusters{};
  bool keeps_sample = false;  ///< For Context::sample().
  /// The focus is the whole model, and CR1 must find its nested effects there.
  bool focus_holds_factors = false;
  Iteration iteration{};
};

struct CheckedFit {
  Fit fit;
  Names focus;
  Names dropped_focus;
};

/// Fit's constructor. Redundant columns are dropped where their roles allow it and another remains;
/// otherwise they are an InputError.
CheckedFit checked_fit(const SampleView& sample, FitSetup setup);

}  // namespace mcsim
