#pragma once

// Between Eigen's matrices and the kernels' layouts, for their tests and their benchmark.

#include "core/kernels/cholesky.hpp"
#include "core/kernels/sparse_rows.hpp"
#include "core/kernels/symmetric_matrix.hpp"

namespace mcsim::test {

inline PanelMatrix in_panels(const Eigen::MatrixXd& matrix) {
  PanelMatrix panels;
  panels.assign(matrix);
  return panels;
}

/// With zeros up to whole panels both ways.
inline PanelMatrix in_square_panels(Eigen::MatrixXd matrix) {
  const Index padded = round_up(matrix.rows(), kPanel);
  matrix.conservativeResizeLike(Eigen::MatrixXd::Zero(padded, padded));
  return in_panels(matrix);
}

/// With `upper`, zeros stand for what is below the diagonal.
inline Eigen::MatrixXd from_panels(const PanelMatrix& panels, Index cols, bool upper = false) {
  return Eigen::MatrixXd::NullaryExpr(panels.rows(), cols, [&](Index i, Index j) {
    return upper && j < i ? 0 : *panels.row(i, j);
  });
}

/// At most kLanes columns.
inline Lanes in_lanes(const Eigen::MatrixXd& columns, Buffer& buffer) {
  Lanes lanes = zero_lanes(buffer, columns.rows());
  lanes.topLeftCorner(columns.cols(), columns.rows()) = columns.transpose();
  return lanes;
}

inline void factorise(Cholesky& cholesky, const PanelMatrix& square, const Eigen::ArrayXd& floors) {
  PanelMatrix& lower = cholesky.matrix(floors.size());
  for (Index p = 0; p < lower.panels(); ++p) {
    std::copy_n(square.panel(p), (p + 1) * kPanel * kPanel, lower.panel(p));
  }
  cholesky.factorise(floors.data());
}

inline SymmetricMatrix in_lower_panels(const Eigen::MatrixXd& symmetric) {
  const PanelMatrix square = in_square_panels(symmetric);
  SymmetricMatrix matrix;
  matrix.resize(symmetric.rows());
  for (Index p = 0; p < square.panels(); ++p) {
    const auto values = Eigen::ArrayXd::Map(square.panel(p), (p + 1) * kPanel * kPanel);
    Eigen::ArrayXd::Map(matrix.lower().panel(p), values.size()) = values;
    matrix.copy_roughly(p);
  }
  return matrix;
}

inline void divide_rows(const Cholesky& cholesky, PanelMatrix& rows) {
  for (Index p = 0; p < rows.panels(); ++p) cholesky.divide_rows(rows.panel(p), rows.height(p));
}

inline Eigen::ArrayXd padded_to_panels(const Eigen::VectorXd& x) {
  Eigen::ArrayXd padded = Eigen::ArrayXd::Zero(round_up(x.size(), kPanel));
  padded.head(x.size()) = x;
  return padded;
}

inline SparseRows in_sparse_rows(const Eigen::MatrixXd& matrix) {
  std::vector<SparseRows::Entry> entries;
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) {
      if (matrix(i, j) != 0) entries.push_back({i, j, matrix(i, j)});
    }
  }
  SparseRows rows;
  rows.assign(matrix.rows(), entries);
  return rows;
}

}  // namespace mcsim::test
