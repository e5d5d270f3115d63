#pragma once

// An audit's methods on the user's own data.

#include "sim/driver/run_fit.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

class OwnFit {
 public:
  /// Both must outlive it. `seed` is that of the bootstraps.
  OwnFit(const FittedModel& model, const FitOptions& options, std::uint64_t seed)
      : model_(model), options_(options), seed_(seed) {}

  /// Gives the record each method's results. Returns the warnings that the methods themselves give.
  Names record_results(AuditRecord& record, const Monitor& monitor) const;
  /// Gives the summary's record the intervals that the audited tests call for, from the methods
  /// that have no variance to compute them with.
  void record_intervals(Summary& summary) const;

 private:
  using Results = std::map<std::string, OwnResult>;  // by target
  [[nodiscard]] Results results_of(const ChosenMethod& chosen, double level, Names* warnings) const;

  const FittedModel& model_;
  const FitOptions& options_;
  std::uint64_t seed_;
};

}  // namespace mcsim
