#pragma once

#include <Eigen/Core>

namespace mcsim {

/// Fills a square matrix with entry(j, k), which is called for k <= j.
template <class Entry>
void fill_symmetric(Eigen::MatrixXd& matrix, const Entry& entry) {
  for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
    for (Eigen::Index k = 0; k <= j; ++k) matrix(j, k) = matrix(k, j) = entry(j, k);
  }
}

template <class Entry>
Eigen::MatrixXd symmetric_from(Eigen::Index order, const Entry& entry) {
  Eigen::MatrixXd matrix(order, order);
  fill_symmetric(matrix, entry);
  return matrix;
}

/// The place of that entry when the lower triangle is kept by rows.
inline Eigen::Index place_in_triangle(Eigen::Index j, Eigen::Index k) {
  return j * (j + 1) / 2 + k;
}

}  // namespace mcsim
