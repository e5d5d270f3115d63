#pragma once

#include <mcsim/design.hpp>
#include <span>

#include "core/text/names.hpp"

namespace mcsim {

/// A random function of expressions. It throws std::domain_error on arguments out of range.
struct Distribution {
  std::string name;
  Names parameters;
  double (*draw)(Stream&, const double* arguments);
  double (*draw_standard)(Stream&) = nullptr;  ///< If it may be called without arguments.
  /// If set: many draws at once, with the same values. Null arguments stand for none.
  void (*fill)(Stream&, const double* arguments, std::span<double> values) = nullptr;

  /// "normal(mean, sd)".
  [[nodiscard]] std::string usage() const;
};

const std::vector<Distribution>& distributions();

}  // namespace mcsim
