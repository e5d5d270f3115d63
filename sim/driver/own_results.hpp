#pragma once

// An audit's methods on the user's own data.

#include "sim/driver/plan.hpp"
#include "sim/driver/run_fit.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

class OwnFit {
 public:
  /// The first two must outlive it. `seed` is that of the bootstraps.
  OwnFit(const FittedModel& model, const FitOptions& options, std::uint64_t seed,
         const Study& study)
      : model_(model), options_(options), seed_(seed), cell_(study.cells[0]), forms_(study.forms) {}

  /// Gives the record each method's results. Returns the warnings that the methods themselves give.
  Names record_results(AuditRecord& record, const Monitor& monitor) const;
  /// Gives the summary's record the intervals that the audited tests call for, from the methods
  /// that have no variance to compute them with.
  void record_intervals(Summary& summary) const;

 private:
  using Results = std::map<std::string, OwnResult>;  // by target
  /// By the place of a method among the audit's estimators.
  [[nodiscard]] Results results_of(std::size_t method, double level, Names* warnings) const;
  [[nodiscard]] Results function_results(std::size_t function, double level, Names* warnings) const;
  [[nodiscard]] bool has_intervals_by_level(std::size_t method) const;

  const FittedModel& model_;
  const FitOptions& options_;
  std::uint64_t seed_;
  CellPlan cell_;  // for the calls of the user's functions
  std::vector<ResultForm> forms_;
};

}  // namespace mcsim
