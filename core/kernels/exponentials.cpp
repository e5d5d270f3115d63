#include "core/kernels/exponentials.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/kernels/panel_matrix.hpp"
#include "system/environment.hpp"

namespace mcsim {
namespace {

/// The kernels' tables are worked out in long doubles. Where those are short, or the system's
/// functions less precise than the kernels assume, the system's do all the work.
bool can_match_system() {
  static const bool kCan =
      std::numeric_limits<long double>::digits >= 64 && sys::has_precise_exponentials();
  return kCan;
}

std::array<double, 2 * kExpTableSize> powers_of_two() {
  std::array<double, 2 * kExpTableSize> table{};
  for (Index j = 0; j < kExpTableSize; ++j) {
    const long double power = std::exp2(static_cast<long double>(j) / kExpTableSize);
    table[2 * j] = static_cast<double>(power);
    table[2 * j + 1] = static_cast<double>(power - table[2 * j]);
  }
  return table;
}

std::array<double, 4 * kExpTableSize> logarithms() {
  std::array<double, 4 * kExpTableSize> table{};
  for (Index j = 0; j < kExpTableSize; ++j) {
    const long double inverse = std::round(512 / (1 + (j + 0.5L) / kExpTableSize)) / 512;
    const long double log = -std::log(inverse);
    table[4 * j] = static_cast<double>(inverse);
    table[4 * j + 1] = static_cast<double>(std::round(log * 0x1p32L) * 0x1p-32L);
    table[4 * j + 2] = static_cast<double>(log - table[4 * j + 1]);
  }
  return table;
}

const double* exp_table() {
  static const auto kTable = powers_of_two();
  return kTable.data();
}

/// By the kernel, where it applies and gives a number, and else by the system's function.
template <class Kernel, class System>
void apply_to_all(std::span<const double> x, double* results, bool kernel_applies,
                  const Kernel& kernel, const System& system) {
  constexpr Index kPart = 64;  // the bits of a word
  const Index whole = can_match_system() && kernel_applies ? std::ssize(x) / kLanes * kLanes : 0;
  for (Index first = 0; first < whole; first += kPart) {
    double* const y = results + first;
    // They are marked first, since a branch on each could not be predicted.
    for (auto doubts = kernel(&x[first], std::min(kPart, whole - first), y); doubts != 0;
         doubts &= doubts - 1) {
      const int i = std::countr_zero(doubts);
      y[i] = system(y[i]);
    }
  }
  for (Index i = whole; i < std::ssize(x); ++i) results[i] = system(x[i]);
}

}  // namespace

void exponentiate(std::span<double> values) {
  apply_to_all(
      values, values.data(), true,
      [](const double* x, Index count, double* y) {
        return kernels().rounded_exp(x, count, exp_table(), y);
      },
      [](double x) { return std::exp(x); });
}

void raise_to(std::span<const double> bases, double power, double* results) {
  static const auto kLogs = logarithms();
  apply_to_all(
      bases, results, std::abs(power) <= kLargestPower,
      [&](const double* x, Index count, double* y) {
        return kernels().rounded_power(x, count, power, kLogs.data(), exp_table(), y);
      },
      [&](double x) { return std::pow(x, power); });
}

}  // namespace mcsim
