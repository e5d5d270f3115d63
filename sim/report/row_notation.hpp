#pragma once

#include <optional>
#include <span>
#include <string>

#include "sim/summary/moments.hpp"

namespace mcsim {

/// One notation for a row of figures and their Monte Carlo errors, so that they can be compared by
/// eye: as many decimals as show a digit of every error, or else powers of ten throughout.
class RowNotation {
 public:
  explicit RowNotation(std::span<const Measure> row);

  /// A dash for NaN.
  [[nodiscard]] std::string figure(double value) const;
  /// In parentheses, or empty if there is none.
  [[nodiscard]] std::string error(double value) const;

 private:
  [[nodiscard]] std::string text(double value, int mantissa_decimals) const;

  std::optional<int> decimals_;  ///< None for powers of ten.
};

}  // namespace mcsim
