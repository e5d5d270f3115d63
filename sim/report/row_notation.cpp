#include "sim/report/row_notation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/report/sheet.hpp"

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
  const std::optional<int> usual = usual_decimals(largest);
  const int needed = static_cast<int>(std::ceil(-std::log10(finest)));
  if (usual && needed <= kMostDecimals) decimals_ = std::max(*usual, needed);
}

std::string RowNotation::text(double value, int mantissa_decimals) const {
  if (!decimals_) return fmt::format("{:.{}e}", value, mantissa_decimals);
  std::string digits = fixed_number(std::abs(value), *decimals_);
  const bool is_negative = value < 0 && digits.find_first_not_of("0.") != std::string::npos;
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
