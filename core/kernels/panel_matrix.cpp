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

void PanelMatrix::set_transposed(const double* source, Index width, Index col, Index top) {
  for (Index j = 0; j < width; j += kPanel)
    kernels().transpose(source + j * kPanel, panel_height(width, j), panel(top++, col));
}

}  // namespace mcsim
