#pragma once

#include "sim/designs/variables.hpp"

namespace mcsim {

/// The true values of a custom design, in the order of DesignTargets::keys().
class TrueValues {
 public:
  /// Throws InputError on a faulty expression. `variables` must outlive it.
  TrueValues(const Truth& truth, Variables& variables);

  /// Whether they differ between replications.
  [[nodiscard]] bool vary() const;
  /// Those that need no sample are there from the start.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  /// Takes them from the latest draw. Throws std::domain_error if one is not finite.
  void update() { compute(true); }

 private:
  void compute(bool has_sample);

  Variables& variables_;
  std::vector<Variable> figures_;
  std::vector<double> values_;
};

}  // namespace mcsim
