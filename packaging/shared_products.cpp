#include <Eigen/Core>  // which ends with shared_products.hpp

namespace mcsim {
namespace {

template <int Order>
auto mapped_operand(const StridedMatrix<const double>& matrix) {
  using Plain = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Order>;
  return Eigen::Map<const Plain, 0, SharedProductStride>(matrix.data, matrix.rows, matrix.cols,
                                                         SharedProductStride(matrix.outer_step));
}

template <class Number>
StridedMatrix<Number> turned_over(StridedMatrix<Number> matrix) {
  std::swap(matrix.rows, matrix.cols);
  matrix.by_rows = !matrix.by_rows;
  return matrix;
}

}  // namespace

void add_matrix_product(StridedMatrix<double> sum, double factor, StridedMatrix<const double> left,
                        StridedMatrix<const double> right) {
  if (sum.by_rows)
    return add_matrix_product(turned_over(sum), factor, turned_over(right), turned_over(left));
  Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> result(sum.data, sum.rows, sum.cols,
                                                              Eigen::OuterStride<>(sum.outer_step));
  const auto add_with = [&](const auto& a) {
    if (right.by_rows) {
      result.noalias() += factor * a * mapped_operand<Eigen::RowMajor>(right);
    } else {
      result.noalias() += factor * a * mapped_operand<Eigen::ColMajor>(right);
    }
  };
  if (left.by_rows) return add_with(mapped_operand<Eigen::RowMajor>(left));
  add_with(mapped_operand<Eigen::ColMajor>(left));
}

}  // namespace mcsim
