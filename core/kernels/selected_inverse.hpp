#pragma once

// The entries of Z = G^-1 that lie in the pattern of G's factor (Takahashi, Fagan and Chen, 1973).
// For a block with columns J and rows R below them, and D and K as in block_cholesky.hpp,
//
//     Z_RJ = -Z_RR K,   Z_JJ = D^-1 - K'Z_RJ.
//
// Z_RR lies in later blocks, so they are taken from the last to the first. That is exact, and takes
// twice the operations of the factor.

#include "core/kernels/block_cholesky.hpp"

namespace mcsim {

class SelectedInverse {
 public:
  void compute(const BlockCholesky& factor);
  /// In the places of the factor's pattern; the squares' lower triangles alone count.
  [[nodiscard]] const double* values() const { return values_.data(); }

 private:
  using Block = BlockPattern::Block;

  void compute_rows_below(const BlockPattern& pattern, const Block& block);

  Buffer values_;
  PanelMatrix k_transposed_;
  PanelMatrix z_transposed_;
  Buffer strip_;
  Buffer strip_transposed_;
};

}  // namespace mcsim
