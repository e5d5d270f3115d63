#pragma once

#include <Eigen/Core>
#include <cstdint>

namespace mcsim {

/// How far a solver goes. Each is tried only where the one before leaves too large an error.
enum class Effort : std::uint8_t { usual, closer, utmost };

/// An iteration's tolerance: a thousandth of the 1e-8 to which variances must agree with the dense
/// formulas, or less for a system that `magnifies` it; and then little more than rounding.
constexpr double residual_share(Effort effort, bool magnifies) {
  if (effort != Effort::usual) return 2e-15;
  return magnifies ? 1e-13 : 1e-11;
}

/// A solution x of a consistent system with M o M, or with its blocks. Only sums t'x are used, for
/// some t in the matrix's range. A small residual does not make each of those accurate: a few heavy
/// rows may dominate it, and others the sum. So the error is judged for each t.
struct HadamardSolution {
  Eigen::ArrayXd values;       ///< At first the right-hand side.
  Eigen::ArrayXd residual{};   ///< Of an iteration, in the units of x; or empty.
  Eigen::ArrayXd late_step{};  ///< The mean of a refinement's last steps; or empty.
  double step_margin = 1;      ///< How many such steps may still be missing.
  double rounding = 0;  ///< The relative error of the system's own entries, where that is known.

  /// An estimate of the error in t'x, on the high side.
  template <class Vector>
  [[nodiscard]] double error_in(const Vector& t) const {
    // The residual is magnified along small eigenvalues, and an iteration converges only where
    // those are not very small.
    constexpr double kResidualMargin = 100;
    if (residual.size() > 0)
      return (t.abs() * (kResidualMargin * residual.abs() + rounding * values.abs())).sum();
    return late_step.size() > 0 ? step_margin * std::abs((t * late_step).sum()) : 0;
  }
};

}  // namespace mcsim
