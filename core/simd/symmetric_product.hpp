#pragma once

// y = C x for a symmetric C of which each panel is stored through its diagonal tile. One pass over
// a panel P adds both P x and P'x. The latter's sums stay in `scratch` as whole packets, kLanes
// values for each row of C, and are added up once at the end.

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
template <class Real>
inline void symmetric_product(const Real* __restrict lower, Index order, const Real* __restrict x,
                              Real* __restrict scratch, Real* __restrict y) {
  using Rows = typename PacketOf<Real>::Type;
  constexpr Index kRows = sizeof(Rows) / sizeof(Real);
  constexpr Index kHeld = least(kPanel / kRows, 6);  // of x and of y: twelve registers
  auto* const dots = reinterpret_cast<Rows*>(scratch);
  for (Index j = 0; j < order; ++j) dots[j] = Rows{};
  for (Index top = 0; top < order; top += kPanel, lower += top * kPanel) {
    for (Index i = 0; i < kPanel; i += kHeld * kRows) {
      Rows own[kHeld];
      Rows sums[kHeld] = {};
#pragma GCC unroll 6
      for (Index k = 0; k < kHeld; ++k) own[k] = reinterpret_cast<const Rows*>(x + top + i)[k];
      for (Index j = 0; j < top + kPanel; ++j) {
        const auto* column = reinterpret_cast<const Rows*>(lower + j * kPanel + i);
        Rows dot = dots[j];
#pragma GCC unroll 6
        for (Index k = 0; k < kHeld; ++k) {
          const Rows entries = held(column[k]);
          sums[k] += entries * x[j];
          dot += entries * own[k];
        }
        if (j < top) dots[j] = dot;
      }
#pragma GCC unroll 6
      for (Index k = 0; k < kHeld; ++k) reinterpret_cast<Rows*>(y + top + i)[k] = sums[k];
    }
  }
  for (Index j = 0; j < order; ++j) y[j] += sum_of(dots[j]);
}

}  // namespace mcsim::MCSIM_SET
