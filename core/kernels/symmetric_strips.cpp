#include "core/kernels/symmetric_strips.hpp"

#include "core/kernels/register_tile.hpp"

namespace mcsim {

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
  const Index n = padded_;
  product.setZero(n, 2);
  const double* __restrict in = x.data();
  double* __restrict out = product.data();
  const double* __restrict entries = values_.data();
  for (Index col = 0; col < n; col += kStrip) {
    Packet dots[2][kStrip] = {};
    for (Index i = col / kPanel * kPanel; i < n; i += kPacket, entries += kStrip * kPacket) {
#pragma GCC unroll 2
      for (Index v = 0; v < 2; ++v) {
        const Packet rows = packet_at(in + v * n + i);
        Packet sum = packet_at(out + v * n + i);
#pragma GCC unroll 8
        for (Index j = 0; j < kStrip; ++j) {
          const Packet entry = packet_at(entries + j * kPacket);
          sum += entry * in[v * n + col + j];
          dots[v][j] += entry * rows;
        }
        packet_at(out + v * n + i) = sum;
      }
    }
#pragma GCC unroll 16
    for (Index e = 0; e < 2 * kStrip; ++e) {
      const Packet dot = dots[e / kStrip][e % kStrip];
      double total = 0;
      for (Index i = 0; i < kPacket; ++i) total += dot[i];
      out[e / kStrip * n + col + e % kStrip] += total;
    }
  }
}

}  // namespace mcsim
