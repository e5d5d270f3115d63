#include "core/kernels/cholesky.hpp"

#include <algorithm>
#include <array>

#include "core/cancellation.hpp"

namespace mcsim {

PanelMatrix& Cholesky::matrix(Index order) {
  factor_.resize_lower(order);
  return factor_;
}

void Cholesky::factorise(const double* floors) {
  pivots_.assign(factor_.rows(), 0);
  reciprocals_.assign(factor_.rows(), 0);
  for (Index p = 0; p < factor_.panels(); ++p) {
    const Index first = p * kPanel;
    const Index height = factor_.height(p);
    double* panel = factor_.panel(p);
    divide_panel(panel, height, 0, p);
    kernels().subtract_product(panel, panel, first, factor_.panel(p, first),
                               {height, height, true});
    kernels().factorise_tile(factor_.panel(p, first), height, floors + first, &pivots_[first],
                             &reciprocals_[first]);
  }
}

Index Cholesky::rank() const {
  return factor_.rows() - std::count(reciprocals_.begin(), reciprocals_.end(), 0.0);
}

void Cholesky::divide_panel(double* panel, Index height, Index first, Index last) const {
  const Kernels& set = kernels();
  CancellableWork::check();
  for (Index t = first; t < last; ++t) {
    const TilePart part{height, factor_.height(t)};
    double* tile = panel + t * kPanel * kPanel;
    set.subtract_product(panel + first * kPanel * kPanel, factor_.panel(t, first * kPanel),
                         (t - first) * kPanel, tile, part);
    set.divide_tile(tile, factor_.panel(t, t * kPanel), &reciprocals_[t * kPanel], part);
  }
}

void Cholesky::divide_rows(double* panel, Index height) const {
  divide_panel(panel, height, 0, factor_.panels());
}

void Cholesky::invert_factor(PanelMatrix& upper) const {
  const Index order = factor_.rows();
  upper.resize(order, round_up(order, kPanel));
  for (Index p = 0; p < factor_.panels(); ++p) {
    const Index first = p * kPanel;
    PanelView rows(upper.panel(p, first), kPanel, upper.padded_cols() - first);
    rows.setZero();
    rows.matrix().diagonal().head(factor_.height(p)).setOnes();
    divide_panel(upper.panel(p), factor_.height(p), p, factor_.panels());
  }
}

void multiply_by_transpose(const PanelMatrix& upper, PanelMatrix& product) {
  const Index order = upper.rows();
  product.resize(order, round_up(order, kPanel));
  alignas(64) std::array<double, kPanel * kPanel> diagonal;
  for (Index p = 0; p < upper.panels(); ++p) {
    CancellableWork::check();
    // Tile column p of U is not needed after this turn.
    const Index first = p * kPanel;
    for (Index other = 0; other <= p; ++other) {
      double* tile = other < p ? product.panel(p, other * kPanel) : diagonal.data();
      kernels().assign_product(upper.panel(p, first), upper.panel(other, first), order - first,
                               tile, {upper.height(p)});
      if (other < p) kernels().transpose(tile, kPanel, product.panel(other, first));
    }
    std::ranges::copy(diagonal, product.panel(p, first));
  }
}

void Cholesky::solve(Lanes x) const {
  for (Index p = 0; p < factor_.panels(); ++p) {
    const Index first = p * kPanel;
    const Index height = factor_.height(p);
    const ConstPanelView tile(factor_.panel(p, first), kPanel, kPanel);
    kernels().subtract_panel_times(factor_.panel(p), first, x.data(), &x(0, first));
    for (Index j = 0; j < height; ++j) {
      x.col(first + j) *= reciprocals_[first + j];
      for (Index i = j + 1; i < height; ++i) x.col(first + i) -= x.col(first + j) * tile(i, j);
    }
  }
  for (Index p = factor_.panels() - 1; p >= 0; --p) {
    const Index first = p * kPanel;
    const ConstPanelView tile(factor_.panel(p, first), kPanel, kPanel);
    for (Index i = factor_.height(p) - 1; i >= 0; --i) {
      x.col(first + i) *= reciprocals_[first + i];
      for (Index j = 0; j < i; ++j) x.col(first + j) -= x.col(first + i) * tile(i, j);
    }
    kernels().subtract_panel_transposed_times(factor_.panel(p), first, &x(0, first), x.data());
  }
}

}  // namespace mcsim
