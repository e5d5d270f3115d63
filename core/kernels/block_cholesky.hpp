#pragma once

// The factorisation of a sparse positive semidefinite G, block by block. With D what is left of a
// block's square, B of the rows below it, and C of the matrix that those rows span,
//
//     D = L L',   C <- C - (B L^-T) (B L^-T)',   K = B D^-1.
//
// D^-1 and K are kept, so that solves are products alone. As in cholesky.hpp, a column whose pivot
// does not exceed its floor is skipped.

#include "core/kernels/block_pattern.hpp"
#include "core/kernels/cholesky.hpp"

namespace mcsim {

class BlockCholesky {
 public:
  /// `pattern` is that of `lower`, and must outlive the factor. Writes each column's pivot.
  void factorise(const BlockPattern& pattern, const Eigen::SparseMatrix<double>& lower,
                 const double* floors, double* pivots);
  /// x <- G^-1 x.
  void solve(Lanes x) const;

  [[nodiscard]] const BlockPattern& pattern() const { return *pattern_; }
  /// D^-1 in each block's square, and K below it.
  [[nodiscard]] const double* values() const { return values_.data(); }

 private:
  using Block = BlockPattern::Block;

  void factorise_block(const Block& block, const double* floors, double* pivots);
  void update_later_blocks(const Block& block);
  void invert_square(const Block& block);

  const BlockPattern* pattern_ = nullptr;
  Buffer values_;
  Cholesky square_;
  PanelMatrix upper_;
  PanelMatrix inverse_;
  Buffer strip_;
};

}  // namespace mcsim
