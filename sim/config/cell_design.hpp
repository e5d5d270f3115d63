#pragma once

#include "sim/config/config.hpp"

namespace mcsim {

/// A config's design in one cell of its grid: cases are applied, and all parameters are numbers.
struct CellDesign {
  Parameters parameters;  ///< Of a compiled design, only its own.
  std::optional<CustomDefinition> custom;
  Names doubts;
  Parameters for_methods{};  ///< All of them, whatever the design.
  /// For a user's functions: the other values, and the labels of the cases.
  PlainValues values{};
  PlainValues labels{};

  /// All that a user's functions are told of the cell.
  [[nodiscard]] Json for_functions() const;
};

/// `place` has a position on each axis. Throws InputError if a parameter has no valid value there.
CellDesign design_at(const Config& config, const std::vector<std::size_t>& place);

}  // namespace mcsim
