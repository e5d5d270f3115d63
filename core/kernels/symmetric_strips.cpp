#include "core/kernels/symmetric_strips.hpp"

#include <array>

#include "core/kernels/register_tile.hpp"

namespace mcsim {
namespace {

/// out += S x + S'x for the strip S that starts at column `col`.
void add_strip_product(const double* __restrict entries, Index col, Index order,
                       const double* __restrict x, double* __restrict out) {
  Packet dots[kStrip] = {};
  for (Index i = col / kPanel * kPanel; i < order; i += kPacket, entries += kStrip * kPacket) {
    const Packet rows = held_packet(x + i);
    Packet sum = packet_at(out + i);
#pragma GCC unroll 8
    for (Index j = 0; j < kStrip; ++j) {
      const Packet entry = held_packet(entries + j * kPacket);
      sum += entry * x[col + j];
      dots[j] += entry * rows;
    }
    packet_at(out + i) = sum;
  }
#pragma GCC unroll 8
  for (Index j = 0; j < kStrip; ++j) {
    const Packet dot = dots[j];
    double total = 0;
    for (Index i = 0; i < kPacket; ++i) total += dot[i];
    out[col + j] += total;
  }
}

}  // namespace

void SymmetricStrips::resize(Index order) {
  padded_ = round_up(order, kPanel);
  values_.reserve(offset(padded_));
}

Index SymmetricStrips::offset(Index col) const {
  const Index top = col / kPanel * kPanel;
  return top * padded_ - top * (top - kPanel) / 2 + (col - top) * (padded_ - top);
}

void SymmetricStrips::set_panel(Index p, const double* panel) {
  for (Index col = 0; col < (p + 1) * kPanel; col += kStrip) {
    const Index below_diagonal = p - col / kPanel;
    const double share = below_diagonal == 0 ? 0.5 : 1.0;
    double* target = values_.data() + offset(col) + below_diagonal * kPanel * kStrip;
    for (Index i = 0; i < kPanel; i += kPacket) {
      for (Index j = 0; j < kStrip; ++j, target += kPacket) {
        packet_at(target) = packet_at(panel + (col + j) * kPanel + i) * share;
      }
    }
  }
}

void SymmetricStrips::multiply(const VectorPair& x, VectorPair& product) const {
  product.setZero(padded_, 2);
  const std::array active{(x.col(0) != 0).any(), (x.col(1) != 0).any()};
  for (Index col = 0; col < padded_; col += kStrip) {
    for (Index v = 0; v < 2; ++v) {
      if (!active[v]) continue;
      add_strip_product(values_.data() + offset(col), col, padded_, &x(0, v), &product(0, v));
    }
  }
}

}  // namespace mcsim
