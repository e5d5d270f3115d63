#pragma once

// Conjugate gradients for C x = b with a positive semidefinite C. Started at zero, the iterates
// stay in the span of b, C b, ...; so a singular system converges if, and only if, it is
// consistent.
//
// The steps use products in single precision. So the residual that the recurrence carries drifts
// from b - C x, by some 1e-7 of the last true residual. Before that matters, the true one takes its
// place and the iteration goes on in its direction (van der Vorst and Ye, 2000). A solution is
// accepted only on its true residual.

#include "core/kernels/symmetric_matrix.hpp"

namespace mcsim {

/// Replaces b by x. False unless |b - C x| comes within ten times `tolerance` in `limit` steps; the
/// margin is for the drift.
template <class Product>
bool conjugate_gradients(const Product& multiply, Eigen::ArrayXd& b, double tolerance,
                         Index limit) {
  constexpr double kMargin = 10;
  constexpr double kTrustedFall = 2e-6;
  constexpr double kNearlyDone = 100;  // tolerances; the last check then comes soon enough
  Eigen::ArrayXd x = Eigen::ArrayXd::Zero(b.size());
  Eigen::ArrayXd residual = b;
  Eigen::ArrayXd direction = b;
  Eigen::ArrayXd image;
  double squared = residual.square().sum();
  double last_true = std::sqrt(squared);
  for (bool solved = last_true <= tolerance; !solved;) {
    if (limit-- <= 0) return false;
    multiply(direction, Precision::single, image);
    const double curvature = (direction * image).sum();
    if (!(curvature > 0)) return false;
    const double previous = squared;
    x += previous / curvature * direction;
    residual -= previous / curvature * image;
    squared = residual.square().sum();
    const double carried = std::sqrt(squared);
    if (carried <= tolerance ||
        (carried <= kTrustedFall * last_true && carried > kNearlyDone * tolerance)) {
      multiply(x, Precision::full, image);
      residual = b - image;
      squared = residual.square().sum();
      last_true = std::sqrt(squared);
      solved = carried <= tolerance && last_true <= kMargin * tolerance;
      if (last_true > 2 * carried) direction.setZero();  // it drifted too far to go on
    }
    direction = residual + squared / previous * direction;
  }
  b.swap(x);
  return true;
}

}  // namespace mcsim
