#pragma once

// Calls a user's functions on some of a cell's replications.

#include "sim/driver/plan.hpp"

namespace mcsim {

/// What came of the functions in one replication.
struct CalledDraw {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  std::optional<Failure> failure{};  ///< Of generating it.
  Table table{};                     ///< What was generated, as far as the cell reads it.
  Names names{};                     ///< Of all its columns, in a trial.
  std::vector<double> truth{};       ///< If it varies, and no function draws the sample.
  Json results = Json::array();      ///< By method, unless there is no sample.

  [[nodiscard]] bool has_sample() const { return !failure || failure->kind == kWarningKind; }
};

struct FunctionCall {
  const OwnFunctions& functions;
  const CellPlan& cell;
  double alpha = kDefaultAlpha;
  std::vector<std::size_t> methods{};  ///< By their places among the functions'.
  /// Draws the samples, or if they are generated finds their truth. Null if neither is needed.
  Sampler* sampler = nullptr;
  bool varying_truth = false;
  /// It is one of a run's first, which the package checks with more care.
  bool is_trial = false;

  /// Throws InputError if a sample has the wrong shape.
  [[nodiscard]] std::vector<CalledDraw> on(Range range) const;
  /// On the user's own data in an audit, with these nulls as the truth.
  [[nodiscard]] CalledDraw on_own_data(const Targets& targets) const;
  /// All that the package needs to generate a replication.
  [[nodiscard]] Json to_generate(Count replication) const;
};

/// These columns of a generated sample. Throws InputError if one cannot be used.
Table generated_table(const Table& table, const std::vector<ColumnUse>& uses);
/// The replications whose generated samples are held at once.
Count samples_at_once(const CellPlan& cell);

/// For a package: each column's values, as bytes or as texts, by its name.
Json columns_json(const std::vector<Column>& columns);
/// For a vector that may have millions of entries.
Json as_bytes(const Eigen::ArrayXd& values);

}  // namespace mcsim
