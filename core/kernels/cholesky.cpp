#include "core/kernels/cholesky.hpp"

#include <cmath>

#include "core/kernels/register_tile.hpp"
#include "core/kernels/tile_product.hpp"

namespace mcsim {

PanelMatrix& Cholesky::matrix(Index order) {
  factor_.resize_lower(order);
  return factor_;
}

void Cholesky::factorise(const Eigen::ArrayXd& floors) {
  pivots_.setZero(factor_.padded_cols());
  reciprocals_.setZero(factor_.padded_cols());
  for (Index p = 0; p < factor_.panels(); ++p) {
    double* panel = factor_.panel(p);
    divide_panel(panel, 0, p * kPanel);
    subtract_tile_product(panel, panel, p * kPanel, factor_.panel(p, p * kPanel));
    factorise_diagonal_tile(p, floors);
  }
}

void Cholesky::factorise_diagonal_tile(Index p, const Eigen::ArrayXd& floors) {
  PanelView tile(factor_.panel(p, p * kPanel), kPanel, kPanel);
  for (Index j = 0; j < kPanel; ++j) {
    const Index col = p * kPanel + j;
    pivots_[col] = tile(j, j);
    if (col < factor_.rows() && pivots_[col] > floors[col]) {
      reciprocals_[col] = 1 / std::sqrt(pivots_[col]);
    }
    tile.col(j).head(j).setZero();
    tile.col(j) *= reciprocals_[col];
    const PanelColumn column = tile.col(j);
    for (Index k = j + 1; k < kPanel; ++k) tile.col(k) -= column * column[k];
  }
}

void Cholesky::divide_panel(double* panel, Index first, Index last) const {
  for (Index col = first; col < last; col += kStrip) {
    // The columns left of a whole tile are taken off it in one product.
    Index from = col / kPanel * kPanel;
    if (from + kPanel > last) {
      from = first;
    } else if (col == from) {
      subtract_tile_product(panel + first * kPanel, factor_.row(col, first), col - first,
                            panel + col * kPanel);
    }
    const double* diagonal = factor_.row(col, col);
    for (Index i = 0; i < kPanel; i += RegisterTile::kRows) {
      RegisterTile tile;
      tile.load(panel + col * kPanel + i);
      tile.subtract_product(panel + from * kPanel + i, factor_.row(col, from), col - from,
                            diagonal);
#pragma GCC unroll 8
      for (Index j = 0; j < kStrip; ++j) {
#pragma GCC unroll 3
        for (Index part = 0; part < 3; ++part) {
#pragma GCC unroll 8
          for (Index k = 0; k < j; ++k) {
            tile.values[j][part] -= tile.values[k][part] * diagonal[k * kPanel + j];
          }
          tile.values[j][part] *= reciprocals_[col + j];
        }
      }
      tile.store(panel + col * kPanel + i);
    }
  }
}

void Cholesky::divide_rows(PanelMatrix& b) const {
  for (Index p = 0; p < b.panels(); ++p) divide_panel(b.panel(p), 0, b.padded_cols());
}

void Cholesky::invert_factor(PanelMatrix& upper) const {
  const Index order = factor_.rows();
  const Index width = round_up(order, kBlock);
  upper.resize(order, width);

  for (Index p = 0; p < factor_.panels(); ++p) {
    const Index first = p * kPanel;
    PanelView rows(upper.panel(p, first), kPanel, width - first);
    rows.setZero();
    rows.matrix().diagonal().setOnes();
    divide_panel(upper.panel(p), first, width);
  }
}

void multiply_by_transpose(const PanelMatrix& upper, PanelMatrix& product) {
  const Index order = upper.rows();
  product.resize(order, round_up(order, kPanel));
  for (Index p = 0; p < upper.panels(); ++p) {
    const Index first = p * kPanel;
    for (Index other = 0; other <= p; ++other) {
      assign_tile_product(upper.panel(p, first), upper.panel(other, first), order - first,
                          product.panel(p, other * kPanel));
    }
    product.set_transposed(product.panel(p), first, first);
  }
}

void Cholesky::solve(Lanes x) const {
  for (Index p = 0; p < factor_.panels(); ++p) {
    const Index first = p * kPanel;
    const ConstPanelView tile(factor_.panel(p, first), kPanel, kPanel);
    subtract_panel_times(factor_.panel(p), first, x.data(), &x(0, first));
    for (Index j = 0; j < kPanel; ++j) {
      x.col(first + j) *= reciprocals_[first + j];
      for (Index i = j + 1; i < kPanel; ++i) x.col(first + i) -= x.col(first + j) * tile(i, j);
    }
  }
  for (Index p = factor_.panels() - 1; p >= 0; --p) {
    const Index first = p * kPanel;
    const ConstPanelView tile(factor_.panel(p, first), kPanel, kPanel);
    for (Index i = kPanel - 1; i >= 0; --i) {
      x.col(first + i) *= reciprocals_[first + i];
      for (Index j = 0; j < i; ++j) x.col(first + j) -= x.col(first + i) * tile(i, j);
    }
    subtract_panel_transposed_times(factor_.panel(p), first, &x(0, first), x.data());
  }
}

}  // namespace mcsim
