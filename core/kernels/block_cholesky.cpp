#include "core/kernels/block_cholesky.hpp"

namespace mcsim {

void BlockCholesky::factorise(const BlockPattern& pattern, const Eigen::SparseMatrix<double>& lower,
                              const double* floors, double* pivots) {
  pattern_ = &pattern;
  double* values = values_.reserve(pattern.values());
  std::fill_n(values, pattern.values(), 0.0);
  for (int j = 0; j < lower.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator it(lower, j); it; ++it)
      values[pattern.place(it.index(), j)] = it.value();
  }
  for (const Block& block : pattern.blocks()) {
    factorise_block(block, floors + block.first, pivots + block.first);
    update_later_blocks(block);
    invert_square(block);
  }
}

void BlockCholesky::factorise_block(const Block& block, const double* floors, double* pivots) {
  PanelMatrix& square = square_.matrix(block.width);
  for (Index top = 0; top < block.width; top += kPanel) {
    std::copy_n(values_.data() + block.in_square(top),
                kPanel * std::min<Index>(top + kPanel, block.width), square.row(top));
  }
  square_.factorise(floors);
  for (Index j = 0; j < block.width; ++j) pivots[j] = square_.pivot(j);
  for (Index top = 0; top < block.height; top += kPanel)
    square_.divide_rows(values_.data() + block.below(top), panel_height(block.height, top));
}

void BlockCholesky::update_later_blocks(const Block& block) {
  double* const values = values_.data();
  double* const strip = strip_.reserve(kPanel * round_up(block.height, kPanel));
  const auto multiply = [&](Index left) {
    for (Index top = left; top < block.height; top += kPanel) {
      kernels().assign_product(
          values + block.below(top), values + block.below(left), block.width,
          strip + (top - left) * kPanel,
          {panel_height(block.height, top), panel_height(block.height, left), top == left});
    }
  };
  pattern_->for_each_strip(
      block, multiply, [=](Index s, Index p) { values[p] -= strip[s]; }, [](Index /*left*/) {});
}

// With U = L^-T, D^-1 = U U' and K = (B L^-T) U'.
void BlockCholesky::invert_square(const Block& block) {
  square_.invert_factor(upper_);
  multiply_by_transpose(upper_, inverse_);
  for (Index top = 0; top < block.width; top += kPanel)
    std::copy_n(inverse_.row(top), kPanel * block.width, values_.data() + block.in_square(top));
  double* const tile = strip_.reserve(kPanel * kPanel);
  for (Index top = 0; top < block.height; top += kPanel) {
    for (Index left = 0; left < block.width; left += kPanel) {
      double* const part = values_.data() + block.below(top) + left * kPanel;
      const Index cols = panel_height(block.width, left);
      kernels().assign_product(part, upper_.row(left, left), block.width - left, tile,
                               {panel_height(block.height, top), cols});
      std::copy_n(tile, kPanel * cols, part);
    }
  }
}

void BlockCholesky::solve(Lanes x) const {
  thread_local auto& panel_buffer = sys::kept_by_thread<Buffer>();
  thread_local auto& own_buffer = sys::kept_by_thread<Buffer>();
  const Kernels& set = kernels();
  Lanes panel = zero_lanes(panel_buffer, kPanel);
  for (const Block& block : pattern_->blocks()) {
    if ((x.middleCols(block.first, block.width) == 0).all()) continue;
    const std::span<const int> rows = pattern_->rows_below(block);
    for (Index top = 0; top < block.height; top += kPanel) {
      const Index height = panel_height(block.height, top);
      for (Index i = 0; i < height; ++i) panel.col(i) = x.col(rows[top + i]);
      set.subtract_panel_times(values() + block.below(top), block.width, &x(0, block.first),
                               panel.data());
      for (Index i = 0; i < height; ++i) x.col(rows[top + i]) = panel.col(i);
    }
    Lanes own = zero_lanes(own_buffer, block.width);
    for (Index top = 0; top < block.width; top += kPanel) {
      set.subtract_panel_times(values() + block.in_square(top), block.width, &x(0, block.first),
                               &own(0, top));
    }
    x.middleCols(block.first, block.width) = -own.leftCols(block.width);
  }
  for (std::size_t b = pattern_->blocks().size(); b-- > 0;) {
    const Block& block = pattern_->blocks()[b];
    const std::span<const int> rows = pattern_->rows_below(block);
    for (Index top = 0; top < block.height; top += kPanel) {
      const Index height = panel_height(block.height, top);
      for (Index i = 0; i < height; ++i) panel.col(i) = x.col(rows[top + i]);
      panel.rightCols(kPanel - height).setZero();
      set.subtract_panel_transposed_times(values() + block.below(top), block.width, panel.data(),
                                          &x(0, block.first));
    }
  }
}

}  // namespace mcsim
