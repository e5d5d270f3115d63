#include "core/kernels/symmetric_matrix.hpp"

#include <array>

namespace mcsim {

void SymmetricMatrix::resize(Index order) {
  lower_.resize_lower(order);
  rough_.reserve(lower_.panel(lower_.panels()) - lower_.panel(0));
}

void SymmetricMatrix::copy_roughly(Index panel) {
  kernels().round_panel(lower_.panel(panel), (panel + 1) * kPanel,
                        rough_.data() + (lower_.panel(panel) - lower_.panel(0)));
}

void SymmetricMatrix::multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& product) {
  const Index order = lower_.padded_cols();
  product.resize(order);
  kernels().symmetric_product(lower_.panel(0), order, x.data(), scratch_.reserve(kLanes * order),
                              product.data());
}

void SymmetricMatrix::multiply_roughly(std::span<const Eigen::ArrayXd* const> x,
                                       std::span<Eigen::ArrayXd* const> products) {
  const Index order = lower_.padded_cols();
  rough_x_.resize(order, 2);
  rough_products_.resize(order, 2);
  std::array<double, 2> scales{};  // since single precision has a narrow range
  for (Index v = 0; v < std::ssize(x); ++v) {
    scales.at(v) = x[v]->abs().maxCoeff();
    rough_x_.col(v) = (*x[v] * (1 / scales[v])).cast<float>();
  }
  (x.size() == 1 ? kernels().rough_symmetric_product : kernels().two_rough_symmetric_products)(
      rough_.data(), order, rough_x_.data(), rough_scratch_.reserve(2 * kLanes * order),
      rough_products_.data());
  for (Index v = 0; v < std::ssize(x); ++v)
    *products[v] = rough_products_.col(v).cast<double>() * scales[v];
}

}  // namespace mcsim
