#include "core/kernels/exponentials.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {
namespace {

// From version 2.28 on, glibc's exp() errs by at most 0.511 units in the last place.
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 228
constexpr bool kCanMatchSystemExp = std::numeric_limits<long double>::digits >= 64;
#else
constexpr bool kCanMatchSystemExp = false;
#endif

std::array<double, 2 * kExpTableSize> powers_of_two() {
  std::array<double, 2 * kExpTableSize> table{};
  for (Index j = 0; j < kExpTableSize; ++j) {
    const long double power = std::exp2(static_cast<long double>(j) / kExpTableSize);
    table[2 * j] = static_cast<double>(power);
    table[2 * j + 1] = static_cast<double>(power - table[2 * j]);
  }
  return table;
}

}  // namespace

void exponentiate(std::span<double> values) {
  constexpr Index kPart = 8 * kLanes;
  static const auto kTable = powers_of_two();
  alignas(64) std::array<double, kPart> x;
  alignas(64) std::array<double, kPart> y;
  for (Index first = 0; first < std::ssize(values); first += kPart) {
    const Index count = std::min(kPart, std::ssize(values) - first);
    const Index padded = round_up(count, kLanes);
    std::fill_n(&x[padded - kLanes], kLanes, 0.0);
    std::copy_n(&values[first], count, x.begin());
    if (kCanMatchSystemExp) kernels().rounded_exp(x.data(), padded, kTable.data(), y.data());
    for (Index i = 0; i < count; ++i)
      values[first + i] = kCanMatchSystemExp && !std::isnan(y[i]) ? y[i] : std::exp(x[i]);
  }
}

}  // namespace mcsim
