#include "sim/report/line_marks.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace mcsim {
namespace {

constexpr const char* kPaper = "#ffffff";

struct Polygon {
  int corners;
  double first_degrees;  // clockwise from the top
  double radius;
};

std::vector<Picture::Point> corners_of(const Polygon& polygon, Picture::Point centre) {
  std::vector<Picture::Point> points;
  for (int k = 0; k < polygon.corners; ++k) {
    const double angle =
        (polygon.first_degrees + 360.0 * k / polygon.corners) * std::numbers::pi / 180;
    points.push_back(
        {centre.x + polygon.radius * std::sin(angle), centre.y - polygon.radius * std::cos(angle)});
  }
  return points;
}

}  // namespace

void draw_line(Picture& picture, const LineStyle& style, std::vector<Picture::Point> points) {
  const std::array<std::vector<double>, 5> patterns{
      {{}, {5, 4}, {1.5, 3}, {7, 3, 1.5, 3}, {8, 3, 1.5, 3, 1.5, 3}}};
  if (points.size() > 1)
    picture.shapes.push_back({std::move(points), style.colour, 1.5, patterns.at(style.dashes - 1)});
}

void draw_marker(Picture& picture, const LineStyle& style, Picture::Point at) {
  // From the fourth on, each shape comes open and then filled.
  constexpr std::array<Polygon, 6> kShapes{
      {{4, 45, 4.4}, {16, 0, 3.4}, {3, 0, 4.4}, {3, 180, 4.4}, {4, 0, 4.2}, {5, 0, 4}}};
  constexpr int kFirstShape = 4;
  if (style.marker == 0) {
    picture.shapes.push_back({corners_of({12, 0, 5.5}, at), "", 1, {}, kPaper});
    picture.words.push_back({style.glyph(), at, 0.5, 12, style.colour});
  } else if (style.marker >= kFirstShape) {
    picture.shapes.push_back({corners_of(kShapes.at((style.marker - kFirstShape) / 2), at),
                              style.colour,
                              1.2,
                              {},
                              style.marker % 2 == 0 ? kPaper : style.colour});
  } else {
    const auto cross = [&](double degrees) {
      const auto ends = corners_of({4, degrees, 4.4}, at);
      for (const int k : {0, 1})
        picture.shapes.push_back({{ends[k], ends[k + 2]}, style.colour, 1.2});
    };
    if (style.marker != 2) cross(0);
    if (style.marker != 1) cross(45);
  }
}

}  // namespace mcsim
