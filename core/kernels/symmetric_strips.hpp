#pragma once

// A symmetric matrix C laid out for repeated products. Only the lower triangle is kept, in narrow
// column strips, and one pass over a strip S adds both S x and S'x. Diagonal tiles are kept whole
// and halved, so they need no special case. The product is bound by memory, so it takes two
// vectors at once.

#include <vector>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

/// Two vectors, padded with zeros to whole panels.
using VectorPair = Eigen::Array<double, Eigen::Dynamic, 2>;

class SymmetricStrips {
 public:
  void resize(Index order);
  /// Stores panel p of C, given from column 0 through its diagonal tile.
  void set_panel(Index p, const double* panel);
  void multiply(const VectorPair& x, VectorPair& product) const;

 private:
  /// Where the strip that starts at `col` begins.
  [[nodiscard]] Index offset(Index col) const;

  Buffer values_;
  Index padded_ = 0;
};

}  // namespace mcsim
