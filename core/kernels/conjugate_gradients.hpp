#pragma once

// Conjugate gradients for C x = b with a positive semidefinite C. Started at zero, the iterates
// stay in the span of b, C b, ...; so a singular system converges if, and only if, it is
// consistent.
//
// An error in a product enters the solution in proportion to that step's length, which shrinks
// with the residual. So once the residual is within a factor of 1e6 of its tolerance, products in
// single precision (1e-7) add less than the tolerance itself.

#include "core/kernels/symmetric_strips.hpp"

namespace mcsim {

/// Replaces b by x. False if the residual's norm is still above `tolerance` after `limit` steps.
template <class Product>
bool conjugate_gradients(const Product& multiply, Eigen::ArrayXd& b, double tolerance,
                         Index limit) {
  constexpr double kRoughWithin = 1e6;
  Eigen::ArrayXd residual = b;
  Eigen::ArrayXd direction = b;
  Eigen::ArrayXd image;
  b.setZero();
  double squared = residual.square().sum();
  for (Index step = 0; step < limit && std::sqrt(squared) > tolerance; ++step) {
    multiply(direction,
             std::sqrt(squared) > kRoughWithin * tolerance ? Precision::full : Precision::single,
             image);
    const double curvature = (direction * image).sum();
    if (!(curvature > 0)) return false;
    const double previous = squared;
    b += previous / curvature * direction;
    residual -= previous / curvature * image;
    squared = residual.square().sum();
    direction = residual + squared / previous * direction;
  }
  return std::sqrt(squared) <= tolerance;
}

}  // namespace mcsim
