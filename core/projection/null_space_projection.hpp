#pragma once

// M = Q Q', with Q an orthonormal basis of the solutions of W'z = 0. For dummies that are nearly as
// many as the rows, Q is narrow, and finding it is far less work than inverting W'W. Substitution
// solves about half of the equations (peeling.hpp) and dense elimination the rest
// (null_vectors.hpp).
//
// It serves only where nothing is in doubt: the columns that are not empty must be clearly
// independent, and Q must be seen to solve the equations. And since W'Q is only nearly zero, a
// vector that lies almost in the span of W is handed to another projection.

#include <functional>

#include "core/kernels/null_vectors.hpp"
#include "core/kernels/orthonormal_basis.hpp"
#include "core/kernels/peeling.hpp"
#include "core/limits.hpp"
#include "core/projection/sparse_columns.hpp"

namespace mcsim {

class NullSpaceProjection final : public Projection {
 public:
  using Fallback = std::function<const Projection&()>;

  /// False if it does not apply, or would be more work than the Gram matrix.
  bool reset(const SparseColumns& columns, const GramCost& gram, Fallback fallback);

  void annihilate_lanes(Lanes x) const override;
  void write_panel(Index p, double* panel) override;

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  bool solve_left_over_equations();
  bool find_basis();

  Fallback fallback_;
  SparseRows by_column_;
  Peeling peeling_;
  PanelMatrix equations_;
  NullVectors null_vectors_;
  Buffer panel_;
  PanelMatrix solutions_;  // as rows
  OrthonormalBasis basis_;
};

}  // namespace mcsim
