#pragma once

#include "core/model/fitted_model.hpp"
#include "core/monitor.hpp"
#include "sim/designs/sampler.hpp"
#include "sim/driver/identity.hpp"
#include "sim/study/function_result.hpp"

namespace mcsim {

struct Summary;

/// How the driver computes one cell of the grid.
struct CellPlan {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  std::function<std::unique_ptr<Sampler>()> make_sampler;
  DrawIdentity identity{};
  Targets targets{};        ///< With the true values as their nulls, unless those vary.
  Parameters parameters{};  ///< For the methods.
  bool fixed_controls = false;
  /// If set, all draws have this fit's X and W, and the design draws outcomes alone.
  std::optional<Fit> shared_regressors{};
  /// Replications that are fitted together. Batches start at multiples of this and are computed
  /// whole, so that rounding does not depend on where a block begins.
  Count batch = 1;
  double memory = 0;      ///< Bytes for each thread.
  double operations = 0;  ///< A rough count of a batch's floating-point work.

  // For a user's functions.
  Names coefficients{};                        ///< That the targets' weights refer to.
  Json for_functions = Json::object();         ///< What every call holds, such as the "parameters".
  std::vector<ColumnUse> generated_columns{};  ///< Those that the library reads,
  std::vector<ColumnUse> truth_columns{};      ///< and those of them that the truth does.
  double sample_bytes = 0;                     ///< Roughly, of a sample that the package makes.
  /// In an audit, what a replication changes in the user's data. The methods in `testing_zero` get
  /// an outcome in which the focus has no effect.
  std::function<Json(Sampler&, const Streams&, bool at_zero)> changes{};
  std::vector<std::size_t> testing_zero{};

  /// Of a replication, counted from 0.
  [[nodiscard]] Streams streams(Count replication) const;
  [[nodiscard]] Stream response_stream(Count replication) const;
  /// The seed of its methods' random numbers.
  [[nodiscard]] std::uint64_t method_seed(Count replication) const;
};

/// A study that has been checked and is ready to run.
struct Study {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Manifest manifest;
  std::vector<ChosenMethod> methods;
  std::vector<CellPlan> cells;
  /// Their methods follow the others among the manifest's estimators.
  OwnFunctions functions{};
  std::vector<ResultForm> forms{};  ///< Of those methods.
  /// If set, it adds to the manifest of a finished run what only the summary could call for.
  std::function<void(Summary&)> complete{};
};

/// Throws InputError, naming the file and the cell, unless every cell can be run. The monitor hears
/// of doubtful expressions, now or while the study runs.
Study plan_study(const Config& config, const Monitor& monitor = Monitor());

/// An audit of a model. `identity` must tell apart any two, and is part of the fingerprint.
Study plan_audit(const FittedModel& model, const Settings& settings,
                 const std::vector<ChosenMethod>& methods, Json identity,
                 const OwnFunctions& functions = {});

/// Only what it takes to draw the samples of the config's first cell, which need not be fit to run.
/// If a function draws them, there is no sampler.
CellPlan plan_samples(const Config& config);

}  // namespace mcsim
