#include "core/kernels/symmetric_matrix.hpp"

namespace mcsim {

void SymmetricMatrix::resize(Index order) {
  lower_.resize_lower(order);
  rough_.reserve(lower_.panel(lower_.panels()) - lower_.panel(0));
}

void SymmetricMatrix::multiply(const Eigen::ArrayXd& x, Precision precision,
                               Eigen::ArrayXd& product) {
  const Index order = lower_.padded_cols();
  if (precision == Precision::full) {
    product.resize(order);
    return kernels().symmetric_product(lower_.panel(0), order, x.data(),
                                       scratch_.reserve(kLanes * order), product.data());
  }
  // Scaled, since single precision has a narrow range.
  const double scale = x.abs().maxCoeff();
  rough_x_ = (x * (1 / scale)).cast<float>();
  rough_product_.resize(order);
  kernels().rough_symmetric_product(rough_.data(), order, rough_x_.data(),
                                    rough_scratch_.reserve(kLanes * order), rough_product_.data());
  product = rough_product_.cast<double>() * scale;
}

}  // namespace mcsim
