#pragma once

#include "core/inference/procedure.hpp"
#include "core/model/fitted_model.hpp"
#include "core/monitor.hpp"

namespace mcsim {

/// What several procedures say of one model, and what its user should beware of.
struct Analysis {
  FittedModel model;
  double alpha;
  std::uint64_t seed;  ///< Of the bootstraps' signs.
  std::vector<Inference> results{};
  Names warnings{};  ///< The model's among them.
  std::vector<LargestChange> largest_changes{};
};

/// Reports progress, and can be cancelled, between the procedures.
Analysis analyse(FittedModel model, const std::vector<Procedure>& procedures, double alpha,
                 std::uint64_t seed, const Monitor& monitor);

/// For results by these procedures.
void add_warnings(Analysis& analysis, const std::vector<Procedure>& procedures);

}  // namespace mcsim
