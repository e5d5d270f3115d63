#pragma once

// Products of a sparse S, stored by rows, with a panel P or with lanes. Each row of S gives a short
// sum of whole registers, so they run at the speed of the cache.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

/// Adds row i's combination of some columns, as far as they lie below `width`.
template <Index Packets>
[[gnu::always_inline]] inline void add_combination(SparseView s, Index i, const double* columns,
                                                   Packet (&sum)[Packets],
                                                   Index width = __PTRDIFF_MAX__) {
  const SparseEntry* const end = s.entries + s.starts[i + 1];
  for (const SparseEntry* entry = s.entries + s.starts[i]; entry < end && entry->col < width;
       ++entry) {
    const double* column = columns + entry->col * (Packets * kPacket);
#pragma GCC unroll 12
    for (Index k = 0; k < Packets; ++k) sum[k] += entry->value * packet_at(column + k * kPacket);
  }
}

/// product = sign P S'. Meanwhile as many values from `upcoming` on are brought into the cache.
inline void panel_times_sparse(const double* panel, SparseView s, double sign, double* product,
                               const double* upcoming) {
  for (Index i = 0; i < s.count; ++i) {
#pragma GCC unroll 3
    for (Index k = 0; k < kPanel; k += kLanes) __builtin_prefetch(upcoming + i * kPanel + k);
    Packet sum[kPanelPackets] = {};
    add_combination(s, i, panel, sum);
#pragma GCC unroll 12
    for (Index k = 0; k < kPanelPackets; ++k)
      packet_at(product + i * kPanel + k * kPacket) = sign * sum[k];
  }
}

/// Takes each column's squared norm in P S' off `totals`, where P is zero from column `width` on.
/// Columns must increase within each row of S.
inline void subtract_sparse_norms(const double* panel, Index width, SparseView s, double* totals) {
  for (Index i = 0; i < s.count; ++i) {
    Packet sum[kPanelPackets] = {};
    add_combination(s, i, panel, sum, width);
    Packet squares = {};
#pragma GCC unroll 12
    for (const Packet& part : sum) squares += part * part;
    totals[i] -= sum_of(squares);
  }
}

/// y += S x.
inline void add_sparse_times(SparseView s, const double* x, double* y) {
  for (Index i = 0; i < s.count; ++i) {
    Packet sum[kLanePackets];
#pragma GCC unroll 4
    for (Index k = 0; k < kLanePackets; ++k) sum[k] = packet_at(y + i * kLanes + k * kPacket);
    add_combination(s, i, x, sum);
#pragma GCC unroll 4
    for (Index k = 0; k < kLanePackets; ++k) packet_at(y + i * kLanes + k * kPacket) = sum[k];
  }
}

/// y += S'x.
inline void add_sparse_transposed_times(SparseView s, const double* x, double* y) {
  const SparseEntry* const end = s.entries + s.starts[s.count];
  for (const SparseEntry* entry = s.entries + s.starts[0]; entry < end; ++entry) {
    const auto [row, col, value] = *entry;
#pragma GCC unroll 4
    for (Index k = 0; k < kLanes; k += kPacket)
      packet_at(y + col * kLanes + k) += value * packet_at(x + row * kLanes + k);
  }
}

}  // namespace mcsim::MCSIM_SET
