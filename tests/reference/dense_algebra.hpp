#pragma once

// What the dense references share. Each product goes through one function, so that it is compiled
// once for each kind of number.

#include <Eigen/Eigenvalues>

namespace mcsim::test {

template <class Real>
struct DenseAlgebra {
  using Matrix = Eigen::MatrixX<Real>;

  static Matrix times(const Matrix& left, const Matrix& right) { return left * right; }
  /// left' right.
  static Matrix crossed(const Matrix& left, const Matrix& right) {
    return times(left.transpose(), right);
  }

  /// Of a symmetric matrix, to this power. Eigenvalues up to `zero` count as zero.
  static Matrix pseudoinverse(const Matrix& matrix, double power, double zero = 1e-9) {
    using std::pow;
    const Eigen::SelfAdjointEigenSolver<Matrix> spectrum(matrix);
    Matrix scaled = spectrum.eigenvectors();
    for (Eigen::Index j = 0; j < scaled.cols(); ++j) {
      const Real& value = spectrum.eigenvalues()[j];
      scaled.col(j) *= value > zero ? pow(value, Real(-power)) : Real(0);
    }
    return times(scaled, spectrum.eigenvectors().transpose());
  }

  static Matrix with_rows_scaled(Matrix x, const Eigen::VectorX<Real>& scale) {
    for (Eigen::Index i = 0; i < x.rows(); ++i) x.row(i) *= scale[i];
    return x;
  }
};

}  // namespace mcsim::test
