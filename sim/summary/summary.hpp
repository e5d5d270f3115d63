#pragma once

#include "sim/summary/failures.hpp"
#include "sim/summary/recommendation.hpp"
#include "sim/summary/tally.hpp"

namespace mcsim {

struct CellSummary {
  Count wanted = 0;  ///< The cap, or the count at which the cell was precise enough.
  Count replications = 0;
  Count unidentified = 0;
  double seconds = 0;
  std::vector<Performance> tests;  ///< By the summary's coefficients, and then by estimator.
  std::vector<FunctionFailures> failures;
};

struct Summary {
  Manifest manifest;
  double alpha = 0;
  Names coefficients;  ///< The single targets of all cells, and then the joint ones.
  std::vector<CellSummary> cells;
  std::vector<Recommendation> recommendations{};  ///< Of an audit, by coefficient.

  [[nodiscard]] const Settings& settings() const { return manifest.settings; }
  [[nodiscard]] const Performance& at(std::size_t cell, std::size_t coefficient,
                                      std::size_t estimator) const {
    return cells[cell].tests[coefficient * settings().estimators.size() + estimator];
  }
  /// The place of one of a cell's targets among the coefficients.
  [[nodiscard]] std::size_t coefficient_of(std::size_t cell, std::size_t target) const;
  /// Whether the cell has this coefficient, or a joint test.
  [[nodiscard]] bool asks(std::size_t cell, std::size_t coefficient) const {
    const Performance* first = &at(cell, coefficient, 0);
    return std::any_of(first, first + settings().estimators.size(),
                       [](auto& one) { return one.asked; });
  }
  [[nodiscard]] bool is_joint(std::size_t coefficient) const {
    return coefficient >= manifest.focus.size();
  }
  [[nodiscard]] bool has_own_estimates() const {
    return std::ranges::any_of(settings().estimators,
                               [](auto& method) { return method.has(kEstimateField); });
  }
  /// Of the methods that take the fit's estimate, the one that has it from the most
  /// draws.
  [[nodiscard]] std::optional<std::size_t> method_of_fit(std::size_t cell,
                                                         std::size_t coefficient) const;
  [[nodiscard]] bool complete() const;
  [[nodiscard]] bool has_equal_counts() const;
};

/// Reads the stored replications in order, so that the figures do not depend on how they were made.
Summary summarise(const Store& store, const Manifest& manifest, double alpha);
/// The same of at most so many in each cell, and without failures or an audit's audited tests.
Summary summarise_first(const Store& store, const Manifest& manifest, double alpha, Count most);

/// Whether a test existed in some of its cell's draws, but in under half.
bool rests_on_few_draws(const Performance& performance, const CellSummary& cell);
/// Whether a few very wide intervals have put the mean width far above the median.
bool has_wild_widths(const Performance& performance);

/// Whether a rejection rate differs from the nominal level, by a test at the 1% level.
bool differs_from_level(const Performance& performance, const Summary& summary);
/// Half the width of that test's acceptance region for independent replications.
double level_band(double alpha, Count replications);

}  // namespace mcsim
