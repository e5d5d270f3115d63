#pragma once

#include <Eigen/Core>

#include "core/kernels/dispatch.hpp"

namespace mcsim {

/// X'X. Eigen's product for one triangle would keep to a package's oldest instructions.
inline Eigen::MatrixXd cross_products(const Eigen::MatrixXd& x) {
  const Index order = x.cols();
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(order, order);
  for (Index top = 0; top < order && x.rows() > 0; top += kPanel) {
    const Index height = std::min(kPanel, order - top);
    kernels().add_strided_product(1, {&x(0, top), x.rows(), 1}, {x.data(), 1, x.rows()},
                                  {height, top + height, x.rows()}, &sums(top, 0), order);
  }
  sums.triangularView<Eigen::StrictlyUpper>() = sums.transpose();
  return sums;
}

}  // namespace mcsim
