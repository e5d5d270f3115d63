#include "core/kernels/null_vectors.hpp"

#include <array>
#include <numeric>
#include <utility>

#include "core/cancellation.hpp"

namespace mcsim {

void NullVectors::start(Index unknowns, Index equations) {
  done_ = 0;
  order_.resize(unknowns);
  std::iota(order_.begin(), order_.end(), 0);
  y_.resize(unknowns, round_up(equations, kPanel));
}

bool NullVectors::add(const double* panel, Index height, double floor) {
  CancellableWork::check();
  write_residuals(panel, height);
  for (Index first = done_; first < done_ + height; first += kLanes) {
    if (!eliminate_strip(first, height, floor)) return false;
    update_other_strips(first, height);
  }
  update_earlier_columns(height);
  done_ += height;
  return true;
}

void NullVectors::write_residuals(const double* panel, Index width) {
  double* const reordered = reordered_.reserve(kPanel * y_.rows());
  for (Index j = 0; j < y_.rows(); ++j)
    PanelColumn::Map(reordered + j * kPanel) = PanelColumn::Map(panel + order_[j] * kPanel);
  for (Index p = done_ / kPanel; p < y_.panels(); ++p) {
    kernels().transpose(reordered + p * kPanel * kPanel, y_.height(p), y_.panel(p, done_));
    kernels().subtract_product(y_.panel(p), reordered, done_, y_.panel(p, done_),
                               {y_.height(p), width});
  }
}

// Each pivot's row is left with zeros beside its 1, so no later search finds it again.
bool NullVectors::eliminate_strip(Index first, Index width, double floor) {
  const Index step = y_.panel(1) - y_.panel(0);
  const Index panels = y_.panels() - done_ / kPanel;
  double* const strip = y_.row(done_, first);
  for (Index j = first; j < std::min(first + kLanes, done_ + width); ++j) {
    const Index best = done_ + kernels().largest_in_column(y_.row(done_, j), step, panels);
    const double pivot = *y_.row(best, j);
    if (!(std::abs(pivot) > floor)) return false;
    std::swap(order_[j], order_[best]);
    double* const pivot_row = y_.row(j);
    double* const best_row = y_.row(best);
    for (Index c = 0; c < done_ + width; ++c)
      std::swap(pivot_row[c * kPanel], best_row[c * kPanel]);

    std::array<double, kLanes> shares{};
    for (Index c = first; c < std::min(first + kLanes, done_ + width); ++c)
      shares[c - first] = std::exchange(pivot_row[c * kPanel], 0);
    kernels().eliminate_in_strip(strip, step, panels, j - first, 1 / pivot, shares.data());
    pivot_row[j * kPanel] = 1;
  }
  return true;
}

void NullVectors::update_other_strips(Index first, Index width) {
  const Index own = first - done_;
  const Index depth = std::min(kLanes, width - own);
  alignas(64) std::array<double, kPanel * kPanel> shares;
  kernels().transpose(y_.row(done_, done_), width, shares.data());
  for (Index p = done_ / kPanel; p < y_.panels(); ++p) {
    for (const auto& [from, to] : {std::pair{Index{0}, own}, {own + depth, width}}) {
      if (from == to) continue;
      kernels().subtract_product(y_.panel(p, first), &shares[own * kPanel + from], depth,
                                 y_.panel(p, done_ + from), {y_.height(p), to - from});
    }
  }
}

void NullVectors::update_earlier_columns(Index width) {
  pivot_rows_.resize(done_, kPanel);
  pivot_rows_.set_transposed(y_.row(done_), done_, 0);
  for (Index p = (done_ + width) / kPanel; p < y_.panels(); ++p) {
    for (Index left = 0; left < done_; left += kPanel) {
      kernels().subtract_product(y_.panel(p, done_), pivot_rows_.row(left), width,
                                 y_.panel(p, left), {y_.height(p)});
    }
  }
}

void NullVectors::write_panel(Index first, Index height, double* panel) const {
  PanelView solutions(panel, kPanel, y_.rows());
  solutions.setZero();
  const Index end = done_ + first + height;
  for (Index top = done_ + first, count = 0; top < end; top += count) {
    count = std::min(end - top, kPanel - top % kPanel);
    const Index lane = top - done_ - first;
    for (Index j = 0; j < done_; ++j)
      solutions.col(order_[j]).segment(lane, count) = -Eigen::ArrayXd::Map(y_.row(top, j), count);
    for (Index i = 0; i < count; ++i) solutions(lane + i, order_[top + i]) = 1;
  }
}

}  // namespace mcsim
