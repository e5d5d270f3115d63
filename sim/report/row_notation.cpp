#include "sim/report/row_notation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace mcsim {

RowNotation::RowNotation(std::span<const Measure> row) {
  constexpr int kMostDecimals = 6;
  double largest = 0;
  double finest = 1;
  for (const Measure& measure : row) {
    if (!std::isfinite(measure.value)) continue;
    const double size = std::abs(measure.value);
    largest = std::max(largest, size);
    // A figure without an error keeps two digits.
    const double step = measure.mcse > 0 ? measure.mcse : size / 10;
    if (step > 0) finest = std::min(finest, step);
  }
  const int usual = largest < 10 ? 4 : largest < 1000 ? 2 : 0;
  const int needed = static_cast<int>(std::ceil(-std::log10(finest)));
  if (largest < 1e5 && needed <= kMostDecimals) decimals_ = std::max(usual, needed);
}

std::string RowNotation::text(double value, int mantissa_decimals) const {
  if (!decimals_) return fmt::format("{:.{}e}", value, mantissa_decimals);
  std::string digits = fmt::format("{:.{}f}", std::abs(value), *decimals_);
  const bool is_negative = value < 0 && digits.find_first_not_of("0.") != std::string::npos;
  if (digits.starts_with("0.")) digits.erase(0, 1);
  return is_negative ? '-' + digits : digits;
}

std::string RowNotation::figure(double value) const {
  if (value == HUGE_VAL) return "Inf";
  return std::isfinite(value) ? text(value, 2) : "–";
}

std::string RowNotation::error(double value) const {
  return std::isfinite(value) ? '(' + text(value, 1) + ')' : "";
}

}  // namespace mcsim
