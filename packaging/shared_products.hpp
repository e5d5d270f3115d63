#pragma once

// Ends the packages' copy of Eigen/Core. Eigen compiles a product of matrices anew for each pair of
// expressions, which took a quarter of the time to install. Here they all call one function. It
// leans on the insides of the Eigen that libraries.txt pins.

#include <type_traits>

namespace mcsim {

template <class Number>
struct StridedMatrix {
  Number* data;
  Eigen::Index rows;
  Eigen::Index cols;
  Eigen::Index outer_step;
  bool by_rows;

  template <class Matrix>
  explicit StridedMatrix(Matrix& matrix)
      : data(matrix.data()),
        rows(matrix.rows()),
        cols(matrix.cols()),
        outer_step(matrix.outerStride()),
        by_rows(Matrix::IsRowMajor) {
    static_assert(Matrix::InnerStrideAtCompileTime == 1);
  }
};

void add_matrix_product(StridedMatrix<double> sum, double factor, StridedMatrix<const double> left,
                        StridedMatrix<const double> right);

/// That function's own operands, which no other code has.
struct SharedProductStride : Eigen::OuterStride<> {
  using OuterStride::OuterStride;
};
template <class Matrix>
inline constexpr bool kIsSharedOperand = false;
template <class Plain>
inline constexpr bool kIsSharedOperand<Eigen::Map<Plain, 0, SharedProductStride>> = true;

}  // namespace mcsim

namespace Eigen::internal {

template <class Left, class Right>
requires(std::is_same_v<typename Left::Scalar, double> &&
         !mcsim::kIsSharedOperand<Right>) struct generic_product_impl<Left, Right, DenseShape,
                                                                      DenseShape, GemmProduct>
    : generic_product_impl_base<
          Left, Right, generic_product_impl<Left, Right, DenseShape, DenseShape, GemmProduct>> {
  template <class Side>
  using Stored =
      typename add_const_on_value_type<typename blas_traits<Side>::DirectLinearAccessType>::type;

  template <class Sum>
  // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name for it
  static void scaleAndAddTo(Sum& sum, const Left& left, const Right& right, double factor) {
    Stored<Left> a = blas_traits<Left>::extract(left);
    Stored<Right> b = blas_traits<Right>::extract(right);
    mcsim::add_matrix_product(
        mcsim::StridedMatrix<double>(sum), combine_scalar_factors(factor, left, right),
        mcsim::StridedMatrix<const double>(a), mcsim::StridedMatrix<const double>(b));
  }
};

}  // namespace Eigen::internal
