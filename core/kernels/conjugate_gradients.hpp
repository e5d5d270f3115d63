#pragma once

// Conjugate gradients for two systems C x = b with the same positive semidefinite C. Started at
// zero, the iterates stay in the span of b, C b, ...; so a singular system converges if, and only
// if, it is consistent.

#include <array>

#include "core/kernels/symmetric_strips.hpp"

namespace mcsim {

/// Replaces b by x. False if a residual norm is still above its tolerance after `limit` steps.
template <class Product>
bool conjugate_gradients(const Product& multiply, VectorPair& b,
                         const std::array<double, 2>& tolerances, Index limit) {
  VectorPair residual = b;
  VectorPair direction = b;
  VectorPair image;
  b.setZero();
  Eigen::Array2d squared = residual.square().colwise().sum();
  const auto done = [&](Index v) { return squared[v] <= tolerances[v] * tolerances[v]; };
  for (Index step = 0; step < limit && !(done(0) && done(1)); ++step) {
    for (Index v = 0; v < 2; ++v) {
      if (done(v)) direction.col(v).setZero();  // which the product skips
    }
    multiply(direction, image);
    for (Index v = 0; v < 2; ++v) {
      if (done(v)) continue;
      const double curvature = (direction.col(v) * image.col(v)).sum();
      if (!(curvature > 0)) return false;
      const double previous = squared[v];
      b.col(v) += previous / curvature * direction.col(v);
      residual.col(v) -= previous / curvature * image.col(v);
      squared[v] = residual.col(v).square().sum();
      direction.col(v) = residual.col(v) + squared[v] / previous * direction.col(v);
    }
  }
  return done(0) && done(1);
}

}  // namespace mcsim
