#pragma once

#include <Eigen/Core>

#include "core/kernels/buffer.hpp"
#include "core/kernels/dispatch.hpp"

namespace mcsim {

constexpr Index round_up(Index value, Index step) {
  return (value + step - 1) / step * step;
}

/// How many of so many rows lie in the panel that begins at row `top`.
constexpr Index panel_height(Index rows, Index top) {
  return std::min(kPanel, rows - top);
}

/// A matrix stored as panels of kPanel rows, each column-major and contiguous. Both operands of
/// A B' then stream through memory in order, so products need no packing step.
class PanelMatrix {
 public:
  /// The columns are padded to whole lanes.
  void resize(Index rows, Index cols) { shape(rows, round_up(cols, kLanes), false); }
  /// A square matrix of which panel p holds only columns up to its diagonal tile.
  void resize_lower(Index order) { shape(order, round_up(order, kPanel), true); }
  void set_zero() { std::fill_n(values_.data(), offset(panels()), 0.0); }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index padded_cols() const { return cols_; }
  [[nodiscard]] Index panels() const { return (rows_ + kPanel - 1) / kPanel; }
  /// The rows of panel p that are not padding.
  [[nodiscard]] Index height(Index p) const { return panel_height(rows_, p * kPanel); }

  /// Panel p, from column `col` on.
  double* panel(Index p, Index col = 0) { return values_.data() + offset(p) + col * kPanel; }
  [[nodiscard]] const double* panel(Index p, Index col = 0) const {
    return values_.data() + offset(p) + col * kPanel;
  }
  /// Row i from column `col` on; its entries are kPanel apart.
  double* row(Index i, Index col = 0) { return panel(i / kPanel, col) + i % kPanel; }
  [[nodiscard]] const double* row(Index i, Index col = 0) const {
    return panel(i / kPanel, col) + i % kPanel;
  }

  /// Copies a column-major matrix in, with zeros as padding.
  void assign(const Eigen::Ref<const Eigen::MatrixXd>& source);
  /// Stores `source`, a panel of `width` columns, transposed, as the tiles at column `col` from
  /// panel `top` on.
  void set_transposed(const double* source, Index width, Index col, Index top = 0);

 private:
  void shape(Index rows, Index cols, bool lower) {
    rows_ = rows;
    cols_ = cols;
    lower_ = lower;
    values_.reserve(offset(panels()));
  }
  [[nodiscard]] Index offset(Index p) const {
    return lower_ ? p * (p + 1) / 2 * kPanel * kPanel : p * kPanel * cols_;
  }

  Buffer values_;
  Index rows_ = 0;
  Index cols_ = 0;
  bool lower_ = false;
};

/// One column of a panel.
using PanelColumn = Eigen::Array<double, kPanel, 1>;
using PanelView = Eigen::Map<Eigen::Array<double, kPanel, Eigen::Dynamic>, Eigen::Aligned64>;
using ConstPanelView =
    Eigen::Map<const Eigen::Array<double, kPanel, Eigen::Dynamic>, Eigen::Aligned64>;

}  // namespace mcsim
