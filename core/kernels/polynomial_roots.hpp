#pragma once

// A polynomial is monotone between the roots of its derivative, so each such stretch holds at most
// one root of its own. Newton's method finds it, and halves the stretch where a step would leave.

#include <algorithm>
#include <array>
#include <cmath>

namespace mcsim {

/// Coefficients, from the constant up.
template <std::size_t Terms>
double polynomial_at(const std::array<double, Terms>& p, double x) {
  double value = p.back();
#pragma GCC unroll 5
  for (std::size_t k = 2; k <= Terms; ++k) value = value * x + p[Terms - k];
  return value;
}

/// The coefficients of p(origin + x).
template <std::size_t Terms>
std::array<double, Terms> moved_to(std::array<double, Terms> p, double origin) {
#pragma GCC unroll 4
  for (std::size_t done = 0; done + 1 < Terms; ++done) {
#pragma GCC unroll 4
    for (std::size_t k = Terms - 1; k > done; --k) p[k - 1] += origin * p[k];
  }
  return p;
}

/// The root between two points at which p has opposite signs; 0 <= low < high.
template <std::size_t Terms>
double root_between(const std::array<double, Terms>& p, const std::array<double, Terms - 1>& slope,
                    double low, double high, bool rises) {
  constexpr double kLastStep = 1e-13;  // relative; the error is then far smaller still
  constexpr int kMostSteps = 200;
  // Over many powers of ten, it is the exponent that must be halved.
  const auto middle = [&] {
    return high > 16 * (1 + low) ? std::sqrt(high * (1 + low)) : (low + high) / 2;
  };
  double x = std::min(middle(), 2 + 2 * low);
  double step = high - low;
  for (int count = 0; count < kMostSteps && step > kLastStep * x; ++count) {
    const double value = polynomial_at(p, x);
    ((value > 0) == rises ? high : low) = x;
    double next = x - value / polynomial_at(slope, x);
    if (!(next >= low && next <= high && std::abs(next - x) < 0.7 * step)) next = middle();
    step = std::abs(next - x);
    x = next;
  }
  return x;
}

/// Calls visit(x, rises) in order for each x between 0 and `end` at which p > 0 begins or ends.
template <std::size_t Terms, class Visit>
void for_each_crossing(const std::array<double, Terms>& p, double end, const Visit& visit) {
  if (std::all_of(p.begin(), p.end(), [](double c) { return c > 0; })) return;
  if constexpr (Terms == 2) {
    if (const double x = -p[0] / p[1]; x > 0 && x < end) visit(x, p[1] > 0);
  } else {
    std::array<double, Terms - 1> slope{};
    for (std::size_t k = 1; k < Terms; ++k) slope[k - 1] = static_cast<double>(k) * p[k];
    double low = 0;
    bool positive = p[0] > 0;
    const auto cross_to = [&](double high, bool /*rises*/) {
      if ((polynomial_at(p, high) > 0) != positive) {
        positive = !positive;
        visit(root_between(p, slope, low, high, positive), positive);
      }
      low = high;
    };
    for_each_crossing(slope, end, cross_to);
    cross_to(end, false);
  }
}

}  // namespace mcsim
