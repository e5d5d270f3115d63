#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/escape.hpp"
#include "sim/report/picture.hpp"

namespace mcsim {
namespace {

std::string svg_element(const Picture::Shape& shape) {
  std::string text = shape.fill.empty() ? "<polyline points=\"" : "<polygon points=\"";
  for (const auto& [x, y] : shape.points) text += fmt::format("{:.2f},{:.2f} ", x, y);
  text += fmt::format(R"(" fill="{}")", shape.fill.empty() ? "none" : shape.fill);
  if (!shape.stroke.empty())
    text += fmt::format(R"( stroke="{}" stroke-width="{}")", shape.stroke, shape.thickness);
  if (!shape.dashes.empty())
    text += fmt::format(R"( stroke-dasharray="{}")", fmt::join(shape.dashes, ","));
  return text + "/>\n";
}

std::string svg_element(const Picture::Words& words) {
  const char* anchor = words.anchor == 0 ? "start" : words.anchor == 1 ? "end" : "middle";
  return fmt::format(
      "<text transform=\"translate({:.2f},{:.2f}) rotate({})\" y=\"{:.2f}\" text-anchor=\"{}\" "
      "font-size=\"{}\" fill=\"{}\">{}</text>\n",
      words.at.x, words.at.y, words.degrees, kBaselineDrop * words.size, anchor, words.size,
      words.colour, escape_html(words.text));
}

}  // namespace

std::string to_svg(const Picture& picture) {
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n"
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1}\" xml:space=\"preserve\" "
      "font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#ffffff\"/>\n",
      picture.width, picture.height);
  for (const Picture::Shape& shape : picture.shapes) text += svg_element(shape);
  for (const Picture::Words& words : picture.words) text += svg_element(words);
  return text + "</svg>\n";
}

}  // namespace mcsim
