#pragma once

// Eigen's larger decompositions, compiled once, since each use of them adds seconds to a build.

#include <Eigen/Core>

namespace mcsim {

/// A = V diag(values) V' for a symmetric A, from its lower triangle. The values ascend.
struct Spectrum {
  /// With Eigen::EigenvaluesOnly, V stays empty.
  explicit Spectrum(const Eigen::MatrixXd& symmetric, int wanted = Eigen::ComputeEigenvectors);

  /// V diag(others) V'.
  [[nodiscard]] Eigen::MatrixXd with_values(const Eigen::VectorXd& others) const;

  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// A = U diag(values) V', with a column of U and V for each value. The values descend.
struct SingularValues {
  /// `wanted` joins Eigen::ComputeThinU and Eigen::ComputeThinV; the others stay empty.
  explicit SingularValues(const Eigen::MatrixXd& matrix, unsigned wanted = 0);

  Eigen::VectorXd values;
  Eigen::MatrixXd u;
  Eigen::MatrixXd v;
};

/// A = Q R for an A that is no wider than tall, with orthonormal columns in Q and a triangle R.
struct ThinQr {
  explicit ThinQr(const Eigen::MatrixXd& matrix);

  /// That of R'.
  [[nodiscard]] Eigen::MatrixXd transposed_inverse() const;

  Eigen::MatrixXd q;
  Eigen::MatrixXd r;
};

/// The same for any A, whose columns are taken in the order of what is left of them.
struct PivotedQr {
  /// With so many of Q's first columns.
  explicit PivotedQr(const Eigen::MatrixXd& matrix, Eigen::Index columns = 0);

  Eigen::ArrayXd pivots;  ///< The sizes of R's diagonal.
  Eigen::MatrixXd q;
};

}  // namespace mcsim
