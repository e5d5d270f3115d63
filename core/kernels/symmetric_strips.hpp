#pragma once

// A symmetric matrix C laid out for repeated products. Only the lower triangle is kept, in narrow
// column strips, and one pass over a strip S adds both S x and S'x. Diagonal tiles are kept whole
// and halved, so they need no special case. A second copy in single precision gives rough products
// in half the time.

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

enum class Precision { full, single };

class SymmetricStrips {
 public:
  void resize(Index order);
  /// Stores panel p of C, given from column 0 through its diagonal tile.
  void set_panel(Index p, const double* panel);
  /// Both vectors are padded with zeros to whole panels.
  void multiply(const Eigen::ArrayXd& x, Precision precision, Eigen::ArrayXd& product);

 private:
  /// Where the strip that starts at `col` begins.
  [[nodiscard]] Index offset(Index col) const;
  template <class Real>
  void multiply(const Real* entries, const Real* x, Real* product) const;

  Buffer values_;
  BufferOf<float> rough_values_;
  Eigen::ArrayXf rough_x_;
  Eigen::ArrayXf rough_product_;
  Index order_ = 0;
  Index padded_ = 0;
};

}  // namespace mcsim
