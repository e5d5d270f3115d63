#pragma once

// Solves as many as it can of the equations W'z = 0, for dummies W, by substitution alone. It takes
// the equation with the fewest unknowns not yet settled, declares all but one of them free, and
// solves for that one (Richardson and Urbanke, 2001). No entry fills in.
//
// Each solved unknown is minus a sum of earlier ones, so their sizes can grow. An equation that
// would let one pass a bound is left over, as are those with no unknown of their own.

#include "core/kernels/sparse_rows.hpp"

namespace mcsim {

class Peeling {
 public:
  /// `by_row` is W, and `by_column` its transpose; all entries are 1. Empty columns are passed
  /// over.
  void peel(const SparseRows& by_row, const SparseRows& by_column);

  [[nodiscard]] Index free() const { return free_; }
  [[nodiscard]] Index left_over() const { return std::ssize(left_over_); }
  /// Unknowns are numbered anew: the free ones, and then the solved ones in their order.
  [[nodiscard]] int number_of(Index row) const { return numbers_[row]; }
  /// For a panel of solutions with the free unknowns in its first columns: fills in the others, and
  /// after them what each left-over equation lacks.
  void substitute(double* panel) const;

 private:
  void settle(int row, const SparseRows& by_row);
  [[nodiscard]] int next_equation();
  void write_steps(const SparseRows& by_column);

  std::vector<int> unsettled_;             // unknowns in each equation; negative once it is taken
  std::vector<std::vector<int>> waiting_;  // equations by that count, with stale entries
  std::size_t fewest_ = 0;
  std::vector<double> bounds_;  // on each unknown, if the free ones are at most 1; -1 if unsettled
  std::vector<std::pair<int, int>> solved_;  // equation and unknown
  std::vector<int> left_over_;
  std::vector<int> numbers_;
  Index free_ = 0;
  SparseRows steps_;
};

}  // namespace mcsim
