#pragma once

// What HCK and CRK share: a covariance from solutions, and the judgement of its digits.

#include <optional>

#include "core/accuracy.hpp"
#include "core/fit/regressors.hpp"
#include "core/fit/symmetric.hpp"
#include "core/projection/hadamard_solution.hpp"

namespace mcsim::rules {

/// One for each pair of focus columns, at its place_in_triangle().
using Solutions = std::vector<HadamardSolution>;

/// Whether so large an error leaves coefficient j's variance six digits. One that cancels to nearly
/// nothing has none to lose, and is judged against HC0.
inline bool keeps_digits(const Fit& fit, Index j, double variance, double error) {
  constexpr double kShareOfHc0 = 1e-4;
  const auto squared_scores = (fit.weights().col(j).array() * fit.residuals()).square();
  return error <= kSixDigits * std::abs(variance) ||
         error <= kSixDigits * kShareOfHc0 * squared_scores.sum();
}

/// Each solution's sum of products with `squares`; nothing if a variance lacks digits.
template <class Squares>
std::optional<Eigen::MatrixXd> paired_with(const Fit& fit, const Solutions& solved,
                                           const Squares& squares) {
  Eigen::MatrixXd covariance = symmetric_from(fit.estimate().size(), [&](Index j, Index k) {
    return (solved[place_in_triangle(j, k)].values * squares).sum();
  });
  for (Index j = 0; j < covariance.rows(); ++j) {
    if (!keeps_digits(fit, j, covariance(j, j), solved[place_in_triangle(j, j)].error_in(squares)))
      return std::nullopt;
  }
  return covariance;
}

}  // namespace mcsim::rules
