#include "core/kernels/selected_inverse.hpp"

#include "core/cancellation.hpp"

namespace mcsim {
namespace {

void transpose_rows_below(const BlockPattern::Block& block, const double* values,
                          PanelMatrix& transposed) {
  transposed.resize(block.width, round_up(block.height, kPanel));
  for (Index top = 0; top < block.height; top += kPanel)
    transposed.set_transposed(values + block.below(top), block.width, top);
}

}  // namespace

void SelectedInverse::compute(const BlockCholesky& factor) {
  const BlockPattern& pattern = factor.pattern();
  double* const z = values_.reserve(pattern.values());
  for (std::size_t b = pattern.blocks().size(); b-- > 0;) {
    CancellableWork::check();
    const Block& block = pattern.blocks()[b];
    std::copy(factor.values() + block.offset, factor.values() + block.below(0), z + block.offset);
    if (block.height == 0) continue;
    transpose_rows_below(block, factor.values(), k_transposed_);
    compute_rows_below(pattern, block);
    transpose_rows_below(block, z, z_transposed_);
    for (Index top = 0; top < block.width; top += kPanel) {
      for (Index left = 0; left <= top; left += kPanel) {
        kernels().subtract_product(
            k_transposed_.row(top), z_transposed_.row(left), block.height,
            z + block.in_square(top) + left * kPanel,
            {panel_height(block.width, top), panel_height(block.width, left), left == top});
      }
    }
  }
}

// A strip of Z_RR's lower triangle serves twice: as it is, and transposed.
void SelectedInverse::compute_rows_below(const BlockPattern& pattern, const Block& block) {
  const Kernels& set = kernels();
  const Index padded = round_up(block.height, kPanel);
  double* const z = values_.data();
  double* const strip = strip_.reserve(kPanel * padded);
  double* const transposed = strip_transposed_.reserve(kPanel * padded);
  std::fill(z + block.below(0), z + block.below(padded), 0.0);
  const auto subtract_times_k = [&](const double* a, Index first, Index depth, Index top) {
    for (Index j = 0; j < block.width; j += kPanel) {
      set.subtract_product(a, k_transposed_.row(j, first), depth, z + block.below(top) + j * kPanel,
                           {panel_height(block.height, top), panel_height(block.width, j)});
    }
  };
  const auto clear_padding = [&](Index left) {
    std::fill_n(strip + (padded - kPanel - left) * kPanel,
                kPanel * panel_height(block.height, left), 0.0);
  };
  const auto multiply = [&](Index left) {
    const Index cols = panel_height(block.height, left);
    for (Index j = 1; j < cols; ++j) {
      for (Index i = 0; i < j; ++i) strip[j * kPanel + i] = strip[i * kPanel + j];
    }
    for (Index top = left; top < block.height; top += kPanel) {
      const Index tile = (top - left) * kPanel;
      subtract_times_k(strip + tile, left, cols, top);
      if (top > left) set.transpose(strip + tile, cols, transposed + tile);
    }
    if (const Index next = left + kPanel; next < block.height)
      subtract_times_k(transposed + kPanel * kPanel, next, block.height - next, left);
  };
  pattern.for_each_strip(
      block, clear_padding, [=](Index s, Index p) { strip[s] = z[p]; }, multiply);
}

}  // namespace mcsim
