#pragma once

#include "sim/driver/run_fit.hpp"
#include "sim/driver/run_study.hpp"

namespace mcsim {

/// The replications of each pattern that an audit adds at a time, which give a rate near 5% to half
/// a point, and the most that it runs unless it is told.
inline constexpr Count kAuditRound = 2000;
inline constexpr Count kMostAuditRounds = 5;

struct AuditOptions {
  FitOptions fit;
  std::string name = "audit";
  /// For each pattern. Without it, rounds are added while the recommendation is close.
  std::optional<Count> replications{};
  std::uint64_t seed = 1;
  RunOptions run{};
  /// Called with the user's own fit, before any draw.
  std::function<void(const FittedModel&)> on_fitted{};

  /// Throws InputError, naming the member.
  void validate() const;
};

/// Only what it takes to draw the audit's outcomes.
Study plan_audit(const AuditOptions& options, const Monitor& monitor);

/// A study whose cells are patterns of errors, on the regressors of the user's fit.
StudyResult run_audit(const AuditOptions& options, const Callbacks& callbacks = {});

}  // namespace mcsim
