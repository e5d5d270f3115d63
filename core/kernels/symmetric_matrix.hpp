#pragma once

// A symmetric matrix laid out for repeated products: its lower panels, and a second copy in single
// precision, which gives rough products in half the time.

#include <span>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

class SymmetricMatrix {
 public:
  void resize(Index order);
  /// Each panel is to be filled, from column 0 through the diagonal tile, and then copied.
  PanelMatrix& lower() { return lower_; }
  void copy_roughly(Index panel);
  /// All vectors are padded with zeros to whole panels.
  void multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& product);
  /// For one vector or two.
  void multiply_roughly(std::span<const Eigen::ArrayXd* const> x,
                        std::span<Eigen::ArrayXd* const> products);

 private:
  PanelMatrix lower_;
  BufferOf<float> rough_;
  Buffer scratch_;
  BufferOf<float> rough_scratch_;
  Eigen::ArrayXXf rough_x_;
  Eigen::ArrayXXf rough_products_;
};

}  // namespace mcsim
