#pragma once

// A symmetric matrix laid out for repeated products: its lower panels, and a second copy in single
// precision, which gives rough products in half the time.

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

enum class Precision { full, single };

class SymmetricMatrix {
 public:
  void resize(Index order);
  /// Both are to be filled, from column 0 through the diagonal tile.
  PanelMatrix& lower() { return lower_; }
  float* rough_panel(Index p) { return rough_.data() + (lower_.panel(p) - lower_.panel(0)); }
  /// Both vectors are padded with zeros to whole panels.
  void multiply(const Eigen::ArrayXd& x, Precision precision, Eigen::ArrayXd& product);

 private:
  PanelMatrix lower_;
  BufferOf<float> rough_;
  Buffer scratch_;
  BufferOf<float> rough_scratch_;
  Eigen::ArrayXf rough_x_;
  Eigen::ArrayXf rough_product_;
};

}  // namespace mcsim
