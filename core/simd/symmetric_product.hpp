#pragma once

// y = C x for a symmetric C of which each panel is stored through its diagonal tile. One pass over
// a panel P adds both P x and P'x. The latter's sums stay in `scratch` as whole packets, kLanes
// values for each row of C, and are added up once at the end.
//
// Reading C is most of the cost, so two vectors can share a pass. They lie one after the other, and
// each gets the digits that it would get alone.

#include "core/simd/packet.hpp"

namespace mcsim::MCSIM_SET {

template <class Real>
struct PacketOf {
  using Type = Packet;
};
template <>
struct PacketOf<float> {
  // At most eight, so that a panel is a whole number of them.
  using Type = float __attribute__((vector_size(least(2 * kPacket, 8) * sizeof(float)), may_alias));
};

/// `order` is a whole number of panels.
template <class Real, Index Count>
inline void symmetric_product(const Real* __restrict lower, Index order, const Real* __restrict x,
                              Real* __restrict scratch, Real* __restrict y) {
#ifdef __clang__
#pragma clang fp contract(on)  // or its choice of what to fuse may depend on Count
#endif
  using Rows = typename PacketOf<Real>::Type;
  constexpr Index kRows = sizeof(Rows) / sizeof(Real);
  constexpr Index kHeld = least(kPanel / kRows, sizeof(Real) == 4 ? 3 : 6);  // of each x and y
  constexpr Index kAhead = 1024 / sizeof(Real);
  auto* const dots = reinterpret_cast<Rows*>(scratch);
  for (Index j = 0; j < Count * order; ++j) dots[j] = Rows{};
  for (Index top = 0; top < order; top += kPanel, lower += top * kPanel) {
    for (Index i = 0; i < kPanel; i += kHeld * kRows) {
      Rows own[Count][kHeld];
      Rows sums[Count][kHeld] = {};
#pragma GCC unroll 6
      for (Index e = 0; e < Count * kHeld; ++e) {
        own[e / kHeld][e % kHeld] =
            reinterpret_cast<const Rows*>(x + e / kHeld * order + top + i)[e % kHeld];
      }
      for (Index j = 0; j < top + kPanel; ++j) {
        const Real* column = lower + j * kPanel + i;
        __builtin_prefetch(column + kAhead);
        __builtin_prefetch(column + kAhead + 64 / sizeof(Real));
#pragma GCC unroll 2
        for (Index v = 0; v < Count; ++v) {
          Rows dot = dots[j * Count + v];
#pragma GCC unroll 6
          for (Index k = 0; k < kHeld; ++k) {
            const Rows entries = held(reinterpret_cast<const Rows*>(column)[k]);
            sums[v][k] += entries * x[v * order + j];
            dot += entries * own[v][k];
          }
          if (j < top) dots[j * Count + v] = dot;
        }
      }
#pragma GCC unroll 6
      for (Index e = 0; e < Count * kHeld; ++e) {
        reinterpret_cast<Rows*>(y + e / kHeld * order + top + i)[e % kHeld] =
            sums[e / kHeld][e % kHeld];
      }
    }
  }
  for (Index v = 0; v < Count; ++v) {
    for (Index j = 0; j < order; ++j) y[v * order + j] += sum_of(dots[j * Count + v]);
  }
}

}  // namespace mcsim::MCSIM_SET
