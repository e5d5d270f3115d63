#pragma once

// The fits under other assignments, for RI and RI-beta at once.
//
// The null is sharp: with the focus X and all its coefficients at b0, the outcome is y - X b0
// whatever the assignment. For a target L b = c, b0 is the point that has L b0 = c and is nearest
// to the nulls of the coefficients themselves. The outcome is then linear in c, so the statistic of
// each assignment has the form of a BootstrapDraw, and one pass serves every null.

#include "core/bootstrap/bootstrap_draws.hpp"

namespace mcsim {

/// One statistic for one target, under each assignment.
struct Reassigned {
  std::string obstacle{};  ///< Why there is none, if so.
  // Of a single target.
  double scale = 0;  ///< What the real assignment divides its estimate by.
  BootstrapDraws draws{};
  // Of a joint one, at the null and at each shift.
  std::vector<double> statistics{};
  std::vector<Index> as_large{};  ///< It includes the real assignment.
};

struct ReassignedFits {
  enum Statistic : std::uint8_t { kStudentised, kEstimate, kStatistics };

  std::vector<std::array<Reassigned, kStatistics>> targets;
  Index count = 0;  ///< Of the assignments that were fitted.
  bool enumerated = false;
  Index unidentified = 0;

  /// The real assignment is among them if they were enumerated.
  [[nodiscard]] Index total() const { return enumerated ? count : count + 1; }
};

/// The sample must have an assignment. The result is kept for the next method that asks the same.
const ReassignedFits& reassigned_fits(const Context& context, const Question& question);

}  // namespace mcsim
