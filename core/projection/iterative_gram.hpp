#pragma once

// G for conjugate gradients. A group that meets many columns would fill it, as a year does with a
// slope for each id. Such a wide group stays an unknown of its own, with its unit column P:
//
//     [ S'B_narrow S   S'P ]
//     [ P'S            I   ],   whose Schur complement is G.
//
// No factor reveals the rank. The graphs of redundant_levels.hpp tell most of it, and probes the
// rest: if G x = G z for a random z, then z - x is a random vector of the null space.

#include "core/kernels/reduced_system.hpp"
#include "core/limits.hpp"
#include "core/projection/sparse_columns.hpp"

namespace mcsim {

class IterativeGram {
 public:
  /// Forms and reduces it without the `redundant` columns. False if it is past the limit.
  bool prepare(const SparseColumns& columns, const std::vector<Index>& redundant, Crew& crew);
  /// Skips one more column for each null vector. False if the iteration does not converge.
  bool find_null_space(Crew& crew);

  /// The order of what is left to the iteration, and of what solve() takes.
  [[nodiscard]] Index core_order() const { return std::ssize(system_.core_unknowns()); }
  [[nodiscard]] Index order() const { return floors_.size(); }
  [[nodiscard]] double entries() const { return system_.entries(); }
  [[nodiscard]] bool is_taken(Index j) const { return system_.pivots()[j] > floors_[j]; }
  /// NaN for a column that a probe has found.
  [[nodiscard]] Eigen::ArrayXd pivots() const;
  /// If the null vectors were too many to find, about how many there are; else 0.
  [[nodiscard]] Index hidden_nullity() const { return hidden_nullity_; }

  /// moments <- G^-1 moments. They are zero past the columns.
  bool solve(const Lanes& moments, const Lane& tolerance, Crew& crew) const {
    return system_.solve(moments, tolerance, most_iterations(), crew);
  }
  /// Only tests change it, while nothing else runs.
  static Index& most_iterations();

 private:
  /// z - x, for the probes with this number.
  bool probe(Index round, Lanes remainders, Crew& crew) const;
  [[nodiscard]] double nullity_from(const Lanes& remainders) const;
  /// One for each direction that they span.
  [[nodiscard]] std::vector<Index> columns_to_skip(Lanes remainders) const;

  const SparseColumns* columns_ = nullptr;
  SlabMatrix whole_;  // until the null space is known
  Eigen::ArrayXd floors_;
  std::vector<bool> is_slope_;
  ReducedSystem system_;
  std::vector<Index> probed_;
  Index hidden_nullity_ = 0;
};

}  // namespace mcsim
