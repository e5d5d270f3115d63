#pragma once

// G as a sparse matrix: two columns meet only if they share a group, as two firms do through a
// worker who moves. It is factorised in an order of approximate minimum degree. A leverage needs
// G^-1 only where G has entries, so the selected inverse gives it exactly.

#include <optional>

#include "core/kernels/selected_inverse.hpp"
#include "core/limits.hpp"
#include "core/projection/gram_solver.hpp"

namespace mcsim {

class SparseGram final : public GramSolver {
 public:
  /// A rough count of analyse()'s work, in operations of a matrix product.
  static double analysis_operations(const SparseColumns& columns);
  /// Forms and orders G, for factorise(). Nothing if it or its factor is past the limits; the
  /// factor itself is not allocated.
  std::optional<GramCost> analyse(const SparseColumns& columns);
  void drop_analysis() {
    Eigen::SparseMatrix<double>().swap(lower_);
    pattern_ = {};
  }

  void factorise(const SparseColumns& columns, const Eigen::ArrayXd& floors) override;
  void subtract_solution(const Lanes& moments, Lanes step) const override;
  void subtract_leverages(const SparseColumns& columns, Eigen::ArrayXd& values) const override;
  void write_inverse(Eigen::MatrixXd& inverse) const override;

  /// rows <- rows G^-1.
  void solve(Eigen::Ref<Eigen::MatrixXd> rows) const;
  /// The multiplications for one such row.
  [[nodiscard]] double solve_entries() const { return 2 * static_cast<double>(pattern_.values()); }
  /// These rows and columns of G^-1. False unless they lie in the selected inverse.
  bool gather_inverse(std::span<const int> columns, Eigen::MatrixXd& part) const;

 private:
  [[nodiscard]] Index place_of(int j, int k) const {
    const auto [col, row] = std::minmax(positions_[j], positions_[k]);
    return pattern_.place(row, col);
  }

  std::vector<int> positions_;         // of each column in the order of elimination
  Eigen::SparseMatrix<double> lower_;  // G in that order, until it is factorised
  BlockPattern pattern_;
  BlockCholesky factor_;
  SelectedInverse inverse_;
};

}  // namespace mcsim
