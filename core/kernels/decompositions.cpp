#include "core/kernels/decompositions.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <Eigen/SVD>

namespace mcsim {

Spectrum::Spectrum(const Eigen::MatrixXd& symmetric, int wanted) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric, wanted);
  values = solver.eigenvalues();
  if (wanted == Eigen::ComputeEigenvectors) vectors = solver.eigenvectors();
}

Eigen::MatrixXd Spectrum::with_values(const Eigen::VectorXd& others) const {
  return vectors * others.asDiagonal() * vectors.transpose();
}

SingularValues::SingularValues(const Eigen::MatrixXd& matrix, unsigned wanted) {
  const Eigen::JacobiSVD<Eigen::MatrixXd> solver(matrix, wanted);
  values = solver.singularValues();
  if (solver.computeU()) u = solver.matrixU();
  if (solver.computeV()) v = solver.matrixV();
}

ThinQr::ThinQr(const Eigen::MatrixXd& matrix)
    : q(Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols())) {
  const Eigen::HouseholderQR<Eigen::MatrixXd> factors(matrix);
  q.applyOnTheLeft(factors.householderQ());
  r = factors.matrixQR().topRows(matrix.cols()).triangularView<Eigen::Upper>();
}

Eigen::MatrixXd ThinQr::transposed_inverse() const {
  return r.transpose().triangularView<Eigen::Lower>().solve(
      Eigen::MatrixXd::Identity(r.rows(), r.rows()));
}

PivotedQr::PivotedQr(const Eigen::MatrixXd& matrix, Eigen::Index columns)
    : q(Eigen::MatrixXd::Identity(matrix.rows(), columns)) {
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(matrix);
  pivots = factors.matrixQR().diagonal().array().abs();
  if (columns > 0) q.applyOnTheLeft(factors.householderQ());
}

}  // namespace mcsim
