#pragma once

// A chart's size, words and greys, which are the same whether gnuplot or mcsim draws it.

#include "sim/report/chart.hpp"

namespace mcsim {

inline constexpr const char* kShadeColour = "#dddddd";
inline constexpr const char* kGridColour = "#e4e4e4";
inline constexpr const char* kLevelColour = "#777777";
inline constexpr const char* kDividerColour = "#bbbbbb";
inline constexpr const char* kTieColour = "#aaaaaa";

/// In pixels of the SVG; the PDF has a hundred to the inch.
struct Canvas {
  std::size_t width = 600;
  std::size_t height = 420;
  double slant_lines = 0;  ///< Of text, that the labels of cases take if they must be slanted.
  Names title;
  Names note;
};

Canvas canvas_of(const Chart& chart);

/// From left to right.
std::vector<std::size_t> points_in_order(const Chart& chart);

std::string line_title(const ChartLine& line);

/// How far a line's markers stand from their case, so that those of one case are side by side.
double sideways(const Chart& chart, std::size_t line);

/// A name in the margin, in place of a key.
struct LineEnd {
  std::size_t line;
  std::size_t point;  ///< Its last.
  double height;      ///< Of the name, as a share of the axis.
  bool is_tied;       ///< To its line, which reaches the right edge.
};

/// From the lowest up. Empty, unless there are so many lines that they are named where they part.
std::vector<LineEnd> line_ends(const Chart& chart);

}  // namespace mcsim
