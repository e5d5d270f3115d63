#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

void PanelMatrix::assign(const Eigen::Ref<const Eigen::MatrixXd>& source) {
  resize(source.rows(), source.cols());
  for (Index p = 0; p < panels(); ++p) {
    PanelView target(panel(p), kPanel, cols_);
    if (height(p) == kPanel) {
      target.leftCols(source.cols()) = source.middleRows<kPanel>(p * kPanel);
      target.rightCols(cols_ - source.cols()).setZero();
    } else {
      target.setZero();
      target.topLeftCorner(height(p), source.cols()) = source.bottomRows(height(p));
    }
  }
}

void PanelMatrix::set_transposed(const double* source, Index width, Index col) {
  using Block = Eigen::Matrix<double, kBlock, kBlock>;
  using Stride = Eigen::OuterStride<kPanel>;
  for (Index j = 0; j < width; j += kBlock) {
    for (Index i = 0; i < kPanel; i += kBlock) {
      Block block = Eigen::Map<const Block, Eigen::Aligned64, Stride>(source + j * kPanel + i);
      block.transposeInPlace();
      Eigen::Map<Block, Eigen::Aligned64, Stride>(row(j, col + i)) = block;
    }
  }
}

}  // namespace mcsim
