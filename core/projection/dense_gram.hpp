#pragma once

// G^-1 = U U' in full, with U = L^-T from a dense Cholesky factor, in q^3 operations.
//
// Where M is unlikely to be asked for and there is no factor beneath, a third of that is put off:
// U U' is not multiplied out, and the leverages are the squared row norms of S U.

#include "core/kernels/cholesky.hpp"
#include "core/limits.hpp"
#include "core/projection/gram_solver.hpp"

namespace mcsim {

class DenseGram final : public GramSolver {
 public:
  static GramCost cost(Index columns);

  void factorise(const SparseColumns& columns, const Eigen::ArrayXd& floors) override;
  void subtract_solution(const Lanes& moments, Lanes step) const override;
  void subtract_leverages(const SparseColumns& columns, Eigen::ArrayXd& values) const override;
  void write_inverse(Eigen::MatrixXd& inverse) const override;

  /// G^-1, once the leverages are known. It lasts until the next factorisation.
  const PanelMatrix& multiply_out();

 private:
  void compute_inverse_diagonal();

  Cholesky cholesky_;
  PanelMatrix upper_;            // if it is factored
  mutable PanelMatrix inverse_;  // or U', while the leverages are found from that
  bool factored_ = false;        // G^-1 is applied as U U'
};

}  // namespace mcsim
