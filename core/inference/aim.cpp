#include "core/inference/aim.hpp"

#include <Eigen/LU>

#include "core/fit/regressors.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {

// A = H R^-T.
Eigen::MatrixXd directions_of(const Context& context, const Eigen::MatrixXd& l) {
  return context.regressors().triangle.transpose().triangularView<Eigen::Lower>().solve(
      l.transpose());
}

Aim::Aim(const Context& context, const Target& target) : fit(context.fit()) {
  if (target.kind == Target::Kind::coefficient) {
    column = target.column;
    return;
  }
  if (!target.joint()) {
    fit = context.combined(target.weights, "'" + target.name + "'");
    return;
  }
  const Index r = target.weights.cols();
  const Index q = target.weights.rows();
  if (q == r) {
    // H itself serves, and its estimates are R b.
    directions.setIdentity(r, r);
    to_basis = context.regressors().triangle;
    if (!target.weights.isIdentity(0)) to_basis *= target.weights.inverse();
  } else {
    // With D = U S, for an orthonormal U and a triangle S, L b is S' times the estimates of H U.
    const ThinQr factors(directions_of(context, target.weights));
    directions = factors.q;
    to_basis = factors.transposed_inverse();
  }
  fit = context.rotated(directions, "a part of the hypothesis");
}

}  // namespace mcsim
