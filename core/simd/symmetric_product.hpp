#pragma once

// y = C x for a symmetric C of which each panel is stored through its diagonal tile. One pass over
// a panel P adds both P x and P'x. The latter's sums stay in `scratch` as whole packets, at most
// kLanes values for each row of C, and are added up once at the end.
//
// Reading C is most of the cost, so two vectors can share a pass. They lie one after the other, and
// each gets the digits that it would get alone.

#include "core/simd/packet_shapes.hpp"

namespace mcsim::MCSIM_SET {

/// A panel in single precision, in the order in which this set's products read it.
inline void round_panel(const double* panel, Index width, float* rough) {
  using Shape = ShapeOf<float>;
  for (Index j = 0; j < width; j += Shape::kCols) {
#pragma GCC unroll 12
    for (Index i = 0; i < kPanel; i += kPacket)
      Shape::store_rounded(panel + j * kPanel + i, rough + j * kPanel + i * Shape::kCols);
  }
}

/// `order` is a whole number of panels.
template <class Real, Index Count>
inline void symmetric_product(const Real* __restrict lower, Index order, const Real* __restrict x,
                              Real* __restrict scratch, Real* __restrict y) {
#ifdef __clang__
#pragma clang fp contract(on)  // or its choice of what to fuse may depend on Count
#endif
  using Shape = ShapeOf<Real>;
  using Entries = typename Shape::Entries;
  constexpr Index kRows = Shape::kRows;
  constexpr Index kCols = Shape::kCols;
  // Packets of each x and y that stay in registers.
  constexpr Index kHeld = least(kPanel / kRows, sizeof(Real) == 4 && kPacket < 8 ? 3 : 6);
  constexpr Index kLine = 64 / sizeof(Real);
  constexpr Index kAhead = 16 * kCols * kLine;
  auto* const dots = reinterpret_cast<Entries*>(scratch);
  for (Index j = 0; j < Count * order / kCols; ++j) dots[j] = Entries{};
  for (Index top = 0; top < order; top += kPanel, lower += top * kPanel) {
    for (Index i = 0; i < kPanel; i += kHeld * kRows) {
      const auto place_of = [=](Index e) {
        return e / kHeld * order + top + i + e % kHeld * kRows;
      };
      Entries own[Count][kHeld];
      Entries sums[Count][kHeld] = {};
#pragma GCC unroll 12
      for (Index e = 0; e < Count * kHeld; ++e)
        own[e / kHeld][e % kHeld] = Shape::of_rows(x + place_of(e));
      Entries* dots_of_columns = dots;
      for (Index j = 0; j < top + kPanel; j += kCols, dots_of_columns += Count) {
        const Real* columns = lower + j * kPanel + i;
#pragma GCC unroll 6
        for (Index e = 0; e < kHeld * kRows * kCols; e += kLine)
          __builtin_prefetch(columns + kAhead + e);
#pragma GCC unroll 2
        for (Index v = 0; v < Count; ++v) {
          Entries dot = dots_of_columns[v];
          const auto factors = Shape::of_columns(x + v * order + j);
#pragma GCC unroll 6
          for (Index k = 0; k < kHeld; ++k) {
            const Entries entries = held(reinterpret_cast<const Entries*>(columns)[k]);
            sums[v][k] += entries * factors;
            dot += entries * own[v][k];
          }
          if (j < top) dots_of_columns[v] = dot;
        }
      }
#pragma GCC unroll 12
      for (Index e = 0; e < Count * kHeld; ++e)
        Shape::store_row_sums(sums[e / kHeld][e % kHeld], y + place_of(e));
    }
  }
  for (Index v = 0; v < Count; ++v) {
    for (Index j = 0; j < order; j += kCols)
      Shape::add_column_sums(dots[j / kCols * Count + v], y + v * order + j);
  }
}

}  // namespace mcsim::MCSIM_SET
