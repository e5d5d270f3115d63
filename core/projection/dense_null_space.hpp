#pragma once

// The solutions of W'z = 0 for dense columns W and perhaps a constant, by elimination.
//
// With W's columns scaled to unit length, a z that leaves the residual r = W'z lies at the distance
// |W^+' r| from a true solution. So the elimination also solves W'x = b for some probes b. The part
// of such an x that no solution explains is W^+' b, whose length tells how far a residual grows.

#include "core/kernels/null_vectors.hpp"
#include "core/kernels/orthonormal_basis.hpp"

namespace mcsim {

class DenseNullSpace {
 public:
  /// Whether this is less work than an orthonormal basis of the columns themselves.
  static bool pays(Index rows, Index columns);

  /// Writes them as rows, each with a 1 where the others have 0. False if a column nearly depends
  /// on others.
  bool solve(const Eigen::MatrixXd& w, bool with_constant, PanelMatrix& solutions);
  /// Whether an orthonormal basis of those lies close enough to the true solutions.
  bool confirms(const Eigen::MatrixXd& w, const OrthonormalBasis& basis);

 private:
  /// The equations from `first` on, with the probes as further unknowns.
  void write_equations(const Eigen::MatrixXd& w, Index first, double* panel);

  Eigen::ArrayXd scales_;  // of the columns, and then of the constant
  NullVectors null_vectors_;
  Buffer panel_;
  Buffer lanes_;
};

}  // namespace mcsim
