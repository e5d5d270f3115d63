#pragma once

// A positive semidefinite system from which the unknowns with few neighbours are eliminated
// exactly. That costs no fill to speak of, and takes out the chains and the twigs that would slow
// an iteration most. Conjugate gradients solve the core that is left.

#include "core/kernels/slab_matrix.hpp"

namespace mcsim {

class ReducedSystem {
 public:
  /// An unknown whose pivot does not exceed its floor is skipped, and is zero in every solution.
  /// Those that are `early` are eliminated before the others, as far as they can be.
  void reduce(const SlabMatrix& a, const Eigen::ArrayXd& floors, const std::vector<bool>& early,
              Crew& crew);

  /// For an unknown of the core, its diagonal entry there.
  [[nodiscard]] const Eigen::ArrayXd& pivots() const { return pivots_; }
  [[nodiscard]] const std::vector<int>& core_unknowns() const { return unknowns_; }
  [[nodiscard]] double entries() const {
    return core_.entries() + static_cast<double>(multipliers_.entries().size());
  }

  /// Replaces b by a solution, as solve_by_gradients() does.
  bool solve(Lanes b, const Lane& tolerance, Index most_steps, Crew& crew) const;

 private:
  enum class Fate : std::uint8_t { stays, eliminated, skipped };

  /// For each row of `a`. No two that are eliminated are neighbours. Empty if that is not
  /// worthwhile.
  [[nodiscard]] std::vector<Fate> choose(const SlabMatrix& a, const Eigen::ArrayXd& floors,
                                         const std::vector<bool>* only) const;
  /// Makes the core the Schur complement of those that stay.
  void eliminate(const SlabMatrix& a, const std::vector<Fate>& fates, Crew& crew);

  std::vector<int> eliminated_;  // in their order
  SparseRows multipliers_;       // for each of those, its row over its pivot
  std::vector<int> skipped_;
  std::vector<int> unknowns_;  // by row of the core
  SlabMatrix core_;
  Eigen::ArrayXd pivots_;
};

}  // namespace mcsim
