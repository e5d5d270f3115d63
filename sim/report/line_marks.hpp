#pragma once

// Lines and markers in a picture, as gnuplot draws their styles.

#include "sim/report/line_styles.hpp"
#include "sim/report/picture.hpp"

namespace mcsim {

void draw_line(Picture& picture, const LineStyle& style, std::vector<Picture::Point> points);
void draw_marker(Picture& picture, const LineStyle& style, Picture::Point at);

}  // namespace mcsim
