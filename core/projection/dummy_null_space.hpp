#pragma once

// The solutions of W'z = 0 for dummies W. Substitution solves about half of the equations
// (peeling.hpp), and dense elimination the rest (null_vectors.hpp). The columns that are not empty
// must be clearly independent, and the solutions must be seen to solve the equations.

#include "core/kernels/null_vectors.hpp"
#include "core/kernels/peeling.hpp"
#include "core/limits.hpp"
#include "core/projection/sparse_columns.hpp"

namespace mcsim {

class DummyNullSpace {
 public:
  /// Writes them as rows, each with a 1 where the others have 0. False if this does not apply, or
  /// would be more work than the Gram matrix.
  bool solve(const SparseColumns& columns, const GramCost& gram, PanelMatrix& solutions);

 private:
  bool solve_left_over_equations(Index rows);
  bool substitute_back(Index rows, PanelMatrix& solutions);

  SparseRows by_column_;
  Peeling peeling_;
  PanelMatrix equations_;
  NullVectors null_vectors_;
  Buffer panel_;
};

}  // namespace mcsim
