#pragma once

#include "core/inference/inference.hpp"
#include "core/model/fitted_model.hpp"
#include "core/monitor.hpp"

namespace mcsim {

/// What several methods say of one model, and what its user should beware of.
struct Analysis {
  FittedModel model;
  double alpha;
  std::uint64_t seed;                ///< Of the bootstraps' draws.
  std::vector<Inference> results{};  ///< On the focus against zero, by method.
  /// The same on each of the model's hypotheses, whose restrictions take the coefficients' place.
  std::vector<std::vector<Inference>> tests{};
  Names warnings{};  ///< The model's among them.
  std::vector<LargestChange> largest_changes{};
};

/// What one method says of a model.
struct MethodResults {
  Inference focus;
  std::vector<Inference> tests{};  ///< By hypothesis.
};

MethodResults results_by(const ChosenMethod& chosen, const FittedModel& model, double alpha,
                         std::uint64_t seed);

/// Reports progress, and can be cancelled, between the methods.
Analysis analyse(FittedModel model, const std::vector<ChosenMethod>& methods, double alpha,
                 std::uint64_t seed, const Monitor& monitor);

/// For results by these methods.
void add_warnings(Analysis& analysis, const std::vector<ChosenMethod>& methods);

}  // namespace mcsim
