#pragma once

// A drawing of lines, areas and words, in pixels from its top left, and its two file formats.

#include <optional>
#include <string>
#include <vector>

namespace mcsim {

struct Picture {
  struct Point {
    double x;
    double y;
  };
  /// Colours are written as #rrggbb.
  struct Shape {
    std::vector<Point> points;
    std::string stroke;
    double thickness = 1;
    std::vector<double> dashes{};  ///< Lengths, drawn and blank in turn.
    std::string fill{};            ///< A shape that has one is closed.
  };
  struct Words {
    std::string text;
    Point at;           ///< Halfway up the letters.
    double anchor = 0;  ///< 0 if the words start there, 0.5 if they are centred, 1 if they end.
    double size = 14;
    std::string colour = "#000000";
    double degrees = 0;  ///< Clockwise.
  };

  double width;
  double height;
  std::vector<Shape> shapes{};
  std::vector<Words> words{};  ///< Over the shapes.
};

/// How far the letters' base lies under their middle, as a share of their size.
inline constexpr double kBaselineDrop = 0.35;

/// In Helvetica; exact for ASCII.
double text_width(std::string_view text, double size);

std::string to_svg(const Picture& picture);
/// At a hundred pixels to the inch. Nothing if it has a letter that PDF's standard fonts lack: they
/// have those of western Europe, and Greek.
std::optional<std::string> to_pdf(const Picture& picture);

}  // namespace mcsim
