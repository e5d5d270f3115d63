#include "core/kernels/null_vectors.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace mcsim {

bool NullVectors::compute(const PanelMatrix& equations, Index unknowns, double floor) {
  equations_ = equations.rows();
  order_.resize(unknowns);
  std::iota(order_.begin(), order_.end(), 0);
  y_.resize(unknowns, round_up(equations_ + 1, kPanel));
  for (Index p = 0; p < equations.panels(); ++p) {
    write_residuals(equations.panel(p), p * kPanel, equations.height(p));
    if (!eliminate(p * kPanel, equations.height(p), floor)) return false;
    update_earlier_columns(p * kPanel, equations.height(p));
  }
  return true;
}

void NullVectors::write_residuals(const double* panel, Index done, Index width) {
  double* const reordered = reordered_.reserve(kPanel * y_.rows());
  for (Index j = 0; j < y_.rows(); ++j)
    std::copy_n(panel + order_[j] * kPanel, kPanel, reordered + j * kPanel);
  for (Index p = done / kPanel; p < y_.panels(); ++p) {
    kernels().transpose(reordered + p * kPanel * kPanel, y_.height(p), y_.panel(p, done));
    kernels().subtract_product(y_.panel(p), reordered, done, y_.panel(p, done),
                               {y_.height(p), width});
  }
}

bool NullVectors::eliminate(Index done, Index width, double floor) {
  for (Index j = done; j < done + width; ++j) {
    Index best = j;
    double largest = 0;
    for (Index p = done / kPanel; p < y_.panels(); ++p) {
      const double* column = y_.panel(p, j);
      for (Index i = std::max<Index>(j - p * kPanel, 0); i < y_.height(p); ++i) {
        if (std::abs(column[i]) <= largest) continue;
        largest = std::abs(column[i]);
        best = p * kPanel + i;
      }
    }
    if (!(largest > floor)) return false;
    std::swap(order_[j], order_[best]);
    double* const pivot_row = y_.row(j);
    double* const best_row = y_.row(best);
    for (Index c = 0; c < done + width; ++c) std::swap(pivot_row[c * kPanel], best_row[c * kPanel]);

    std::array<double, kPanel> shares{};
    for (Index c = done; c < done + width; ++c) shares[c - done] = pivot_row[c * kPanel];
    const double scale = 1 / std::exchange(shares[j - done], 0);
    for (Index p = done / kPanel; p < y_.panels(); ++p) {
      PanelView(y_.panel(p, j), kPanel, 1).col(0) *= scale;
      kernels().subtract_product(y_.panel(p, j), shares.data(), 1, y_.panel(p, done),
                                 {y_.height(p), width});
    }
  }
  return true;
}

void NullVectors::update_earlier_columns(Index done, Index width) {
  pivot_rows_.resize(done, kPanel);
  pivot_rows_.set_transposed(y_.row(done), done, 0);
  for (Index p = (done + width) / kPanel; p < y_.panels(); ++p) {
    for (Index left = 0; left < done; left += kPanel) {
      kernels().subtract_product(y_.panel(p, done), pivot_rows_.row(left), width, y_.panel(p, left),
                                 {y_.height(p)});
    }
  }
}

void NullVectors::write_panel(Index first, double* panel) const {
  PanelView solutions(panel, kPanel, y_.rows());
  solutions.setZero();
  for (Index i = 0; i < panel_height(count(), first); ++i) {
    const Index place = equations_ + first + i;
    const double* row = y_.row(place);
    for (Index j = 0; j < equations_; ++j) solutions(i, order_[j]) = -row[j * kPanel];
    solutions(i, order_[place]) = 1;
  }
}

}  // namespace mcsim
