#include "core/kernels/panel_matrix.hpp"

#include "core/kernels/register_tile.hpp"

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

[[gnu::flatten]] void PanelMatrix::set_transposed(const double* source, Index width, Index col,
                                                  Index top) {
  // Eigen transposes a block of one packet's size in registers.
  using Block = Eigen::Matrix<double, kPacket, kPacket>;
  using Stride = Eigen::OuterStride<kPanel>;
  for (Index j = 0; j < width; j += kPacket) {
    double* target = row(top + j, col);
    for (Index i = 0; i < kPanel; i += kPacket) {
      Block block = Eigen::Map<const Block, 0, Stride>(source + j * kPanel + i);
      block.transposeInPlace();
      Eigen::Map<Block, 0, Stride>(target + i * kPanel) = block;
    }
  }
}

}  // namespace mcsim
