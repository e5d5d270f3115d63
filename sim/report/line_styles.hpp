#pragma once

#include "core/text/names.hpp"

namespace mcsim {

struct LineStyle {
  std::string colour;
  int dashes;            ///< gnuplot's dash type, from 1 to 5.
  int marker;            ///< gnuplot's point type, from 1 to 15; 0 for glyph().
  std::string letter{};  ///< Its marker, if the study has too many estimators for shapes.

  [[nodiscard]] std::string glyph() const { return letter.empty() ? "M" : letter; }
  bool operator==(const LineStyle&) const = default;
};

/// One for each of a study's estimators, and no two alike even in grey. Among few, a built-in
/// estimator looks the same in every study.
std::vector<LineStyle> line_styles(const Names& estimators);

}  // namespace mcsim
