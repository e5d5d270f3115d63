#pragma once

#include "core/model/cluster_report.hpp"
#include "core/model/model_data.hpp"

namespace mcsim {

/// A formula fitted to a user's data, and what became of its rows and columns.
struct FittedModel {
  Fit fit;
  std::string outcome;
  Names focus;
  Names dropped_focus;
  DataReport data;
  LeverageSpread leverage;
  Names collinear{};
  Names empty{};
  Names rare{};
  Index redundant_levels = 0;  ///< Of fixed effects.
  Names warnings{};
  std::string weights{};  ///< Their column, if any.
  std::vector<ClusterReport> clusters{};
  std::vector<Index> kept_rows{};  ///< Of the data, from 0; empty if all were.
};

/// `focus` names terms or single columns; if it is empty, the first term is the focus. 0/1 controls
/// that are on in fewer than `min_count` rows are dropped. Throws InputError on a fault in the
/// model.
FittedModel fit_model(ModelData data, const Names& focus, Index min_count);

/// Rows, controls, leverage and clusters, in sentences.
Names describe_model(const FittedModel& model);

}  // namespace mcsim
