#include "core/kernels/symmetric_strips.hpp"

#include "core/kernels/register_tile.hpp"

namespace mcsim {
namespace {

template <class Real>
struct StripPacket {
  using Type = Packet;
};
template <>
struct StripPacket<float> {
  // At most eight, so that a panel is a whole number of them.
  using Type = float
      __attribute__((vector_size(std::min<Index>(2 * kPacket, 8) * sizeof(float)), may_alias));
};

template <class Real>
inline constexpr Index kPacketRows = sizeof(typename StripPacket<Real>::Type) / sizeof(Real);

/// A tile's kStrip columns, a packet of rows at a time.
template <class Real>
void store_strip(const double* columns, double share, Real* target) {
  using Rows = Eigen::Array<double, kPacketRows<Real>, 1>;
  using Stored = Eigen::Array<Real, kPacketRows<Real>, 1>;
  for (Index i = 0; i < kPanel; i += kPacketRows<Real>) {
    for (Index j = 0; j < kStrip; ++j, target += kPacketRows<Real>) {
      Stored::Map(target) = (Rows::Map(columns + j * kPanel + i) * share).template cast<Real>();
    }
  }
}

/// out += S x + S'x for the strip S that starts at column `col`.
template <class Real>
void add_strip_product(const Real* __restrict entries, Index col, Index order,
                       const Real* __restrict x, Real* __restrict out) {
  using Rows = typename StripPacket<Real>::Type;
  constexpr Index kRows = kPacketRows<Real>;
  Rows dots[kStrip] = {};
  for (Index i = col / kPanel * kPanel; i < order; i += kRows, entries += kStrip * kRows) {
    const Rows rows = held(*reinterpret_cast<const Rows*>(x + i));
    Rows sum = *reinterpret_cast<Rows*>(out + i);
#pragma GCC unroll 8
    for (Index j = 0; j < kStrip; ++j) {
      const Rows entry = held(*reinterpret_cast<const Rows*>(entries + j * kRows));
      sum += entry * x[col + j];
      dots[j] += entry * rows;
    }
    *reinterpret_cast<Rows*>(out + i) = sum;
  }
#pragma GCC unroll 8
  for (Index j = 0; j < kStrip; ++j) {
    const Rows dot = dots[j];
    out[col + j] += Eigen::Array<Real, kRows, 1>::Map(reinterpret_cast<const Real*>(&dot)).sum();
  }
}

}  // namespace

void SymmetricStrips::resize(Index order) {
  order_ = order;
  padded_ = round_up(order, kPanel);
  values_.reserve(offset(padded_));
  rough_values_.reserve(offset(padded_));
}

Index SymmetricStrips::offset(Index col) const {
  const Index top = col / kPanel * kPanel;
  return top * padded_ - top * (top - kPanel) / 2 + (col - top) * (padded_ - top);
}

[[gnu::flatten]] void SymmetricStrips::set_panel(Index p, const double* panel) {
  for (Index col = 0; col < (p + 1) * kPanel; col += kStrip) {
    const Index below_diagonal = p - col / kPanel;
    const double share = below_diagonal == 0 ? 0.5 : 1.0;
    const Index start = offset(col) + below_diagonal * kPanel * kStrip;
    store_strip(panel + col * kPanel, share, values_.data() + start);
    store_strip(panel + col * kPanel, share, rough_values_.data() + start);
  }
}

template <class Real>
[[gnu::flatten]] void SymmetricStrips::multiply(const Real* entries, const Real* x,
                                                Real* product) const {
  for (Index col = 0; col < order_; col += kStrip) {
    add_strip_product(entries + offset(col), col, order_, x, product);
  }
}

void SymmetricStrips::multiply(const Eigen::ArrayXd& x, Precision precision,
                               Eigen::ArrayXd& product) {
  if (precision == Precision::full) {
    product.setZero(padded_);
    return multiply(values_.data(), x.data(), product.data());
  }
  // Scaled, since single precision has a narrow range.
  const double scale = x.abs().maxCoeff();
  rough_x_ = (x * (1 / scale)).cast<float>();
  rough_product_.setZero(padded_);
  multiply(rough_values_.data(), rough_x_.data(), rough_product_.data());
  product = rough_product_.cast<double>() * scale;
}

}  // namespace mcsim
