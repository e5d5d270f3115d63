#pragma once

// Ends the packages' copy of Eigen/Core. Eigen compiles a product of matrices anew for each pair of
// expressions, which took a quarter of the time to install, and only for the instructions that
// every processor has. Here they all call one kernel. It leans on the insides of the Eigen that
// libraries.txt pins.

#include <type_traits>

#include "core/kernels/dispatch.hpp"

namespace Eigen::internal {

template <class Left, class Right>
requires std::is_same_v<typename Left::Scalar, double>
struct generic_product_impl<Left, Right, DenseShape, DenseShape, GemmProduct>
    : generic_product_impl_base<
          Left, Right, generic_product_impl<Left, Right, DenseShape, DenseShape, GemmProduct>> {
  template <class Side>
  using Stored =
      typename add_const_on_value_type<typename blas_traits<Side>::DirectLinearAccessType>::type;

  template <class Matrix>
  static mcsim::StridedView view_of(const Matrix& matrix, bool transposed) {
    const Index down = matrix.rowStride();
    const Index across = matrix.colStride();
    return {matrix.data(), transposed ? across : down, transposed ? down : across};
  }

  template <class Sum>
  // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name for it
  static void scaleAndAddTo(Sum& sum, const Left& left, const Right& right, double factor) {
    static_assert(Sum::InnerStrideAtCompileTime == 1);
    Stored<Left> a = blas_traits<Left>::extract(left);
    Stored<Right> b = blas_traits<Right>::extract(right);
    // A sum that is stored by rows is the transpose of one by columns, and (AB)' = B'A'.
    constexpr bool kTurn = Sum::IsRowMajor;
    mcsim::kernels().add_strided_product(
        combine_scalar_factors(factor, left, right), kTurn ? view_of(b, true) : view_of(a, false),
        kTurn ? view_of(a, true) : view_of(b, false),
        {kTurn ? sum.cols() : sum.rows(), kTurn ? sum.rows() : sum.cols(), a.cols()}, sum.data(),
        sum.outerStride());
  }
};

}  // namespace Eigen::internal
