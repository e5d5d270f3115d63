#pragma once

#include "core/projection/sparse_columns.hpp"

namespace mcsim {

/// The inverse of G, the Gram matrix of some SparseColumns. A column whose pivot does not exceed
/// its floor is skipped, and has zeros in G^-1.
class GramSolver {
 public:
  GramSolver() = default;
  GramSolver(const GramSolver&) = delete;
  GramSolver& operator=(const GramSolver&) = delete;
  virtual ~GramSolver() = default;

  virtual void factorise(const SparseColumns& columns, const Eigen::ArrayXd& floors) = 0;
  /// The squared norm of each column's part that those eliminated before it do not explain.
  [[nodiscard]] const Eigen::ArrayXd& pivots() const { return pivots_; }
  [[nodiscard]] const Eigen::ArrayXd& inverse_diagonal() const { return inverse_diagonal_; }

  /// step -= G^-1 moments. Safe to call from several threads.
  virtual void subtract_solution(const Lanes& moments, Lanes step) const = 0;
  /// Takes the columns' share of each row's leverage off its value.
  virtual void subtract_leverages(const SparseColumns& columns, Eigen::ArrayXd& values) const = 0;
  virtual void write_inverse(Eigen::MatrixXd& inverse) const = 0;

 protected:
  Eigen::ArrayXd pivots_;
  Eigen::ArrayXd inverse_diagonal_;
};

}  // namespace mcsim
