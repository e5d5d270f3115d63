#pragma once

// A chart's size, and its horizontal axis.

#include "sim/report/chart.hpp"

namespace mcsim {

/// In pixels of the SVG; the PDF has a hundred to the inch.
struct Canvas {
  std::size_t width = 600;
  std::size_t height = 420;
  double slant_lines = 0;  ///< Of text, that the labels of cases take if they must be slanted.
  std::size_t note_lines = 0;

  /// The characters in a line of a chart's note.
  [[nodiscard]] std::size_t note_width() const { return width / 6; }
};

Canvas canvas_of(const Chart& chart);
/// gnuplot commands.
std::string x_axis(const Chart& chart, const Canvas& canvas);
/// To at most that many characters.
std::string shortened(const std::string& text, std::size_t most);

}  // namespace mcsim
