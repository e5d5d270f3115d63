#pragma once

#include "sim/store/store.hpp"

namespace mcsim {

/// Decides where an audit that runs in rounds ends: after the first round in which no choice is
/// close. Like a StoppingRule, it looks only at unbroken replications and only at fixed counts.
class AuditRounds {
 public:
  explicit AuditRounds(const Manifest& manifest);

  /// Returns the replications of each cell as far as is known: the count at which the choices were
  /// clear, or else the cap.
  Count update(const Store& store);
  /// The end of the round that is under way; for any other study, the cap.
  [[nodiscard]] Count next_check() const { return std::min(next_check_, end_); }

 private:
  const Manifest& manifest_;
  Count end_;
  Count next_check_;
};

}  // namespace mcsim
