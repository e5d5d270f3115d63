#pragma once

#include <mcsim/method.hpp>

#include "core/model/effect_checks.hpp"
#include "core/model/fit_statistics.hpp"
#include "core/model/focus_choice.hpp"
#include "core/model/model_data.hpp"
#include "core/projection/iteration.hpp"

namespace mcsim {

/// Up to so many coefficients get lines of their own in what a fit prints.
inline constexpr std::size_t kFewCoefficients = 4;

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
  std::vector<Index> kept_rows{};  ///< Of the data, from 0; empty if all are in place.
  std::vector<ModelHypothesis> hypotheses{};
  /// Those of the methods that have their own, by the columns that they name.
  std::map<Names, std::vector<ClusterReport>> other_clusters{};
  CoarserEffects coarser{};
  Names other_terms{};  ///< That could be the focus, if the user did not choose it.
  std::shared_ptr<const Assignment> assignment{};
  Names lacking_focus{};  ///< See FocusRequest::may_lack_some.
  Names level_of{};       ///< By coefficient, as in FocusColumns.
  std::optional<FitStatistics> statistics{};
  // With instruments.
  std::optional<FirstStage> first_stage{};
  Names endogenous{};   ///< The columns that it is of.
  Names instruments{};  ///< Their terms.

  /// Where the fit's row i is in the data.
  [[nodiscard]] Index row_of_data(Index i) const { return kept_rows.empty() ? i : kept_rows[i]; }
};

struct ModelOptions {
  Index min_count = 0;               ///< 0/1 controls that are on in fewer rows are dropped.
  bool keeps_sample = false;         ///< For Context::sample().
  bool focus_holds_factors = false;  ///< As in FitSetup.
  /// Whether to find the statistics, which may take a second projection.
  bool measures_fit = false;
  /// The fit is clustered, and nothing that is done with it depends on the order of its rows.
  bool ignores_order = false;
  Eigen::ArrayXd offset{};  ///< For those: what was taken off the outcome, in the rows used.
  Iteration iteration{};
};

/// Throws InputError on a fault in the model.
FittedModel fit_model(ModelData data, const FocusRequest& focus, const ModelOptions& options);

/// Each dimension of its own clusters and of the methods', once.
std::vector<const ClusterReport*> distinct_clusters(const FittedModel& model);

/// That the clusters look wrong, for each of `coarser.correlated` that no method clusters by.
Names correlation_warnings(const FittedModel& model);

/// Rows, controls, leverage, clusters and instruments, in sentences.
Names describe_model(const FittedModel& model);

}  // namespace mcsim
