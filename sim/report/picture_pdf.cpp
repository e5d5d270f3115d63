#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>
#include <numbers>

#include "sim/base/encoding.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/picture.hpp"

namespace mcsim {
namespace {

/// In thousandths of the size, from the space to the tilde.
constexpr std::array<short, 95> kHelveticaWidths{
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333,  278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667,  611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278,  556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500,  500, 334, 260, 334, 584};

/// A letter in one of the two fonts that every reader of PDF has.
struct PdfLetter {
  const char* font;
  unsigned char byte;
};

std::optional<PdfLetter> pdf_letter(char32_t code) {
  if (code < 128) return PdfLetter{"Latin", static_cast<unsigned char>(code)};
  for (unsigned byte = 128; byte < 256; ++byte) {
    if (from_windows_1252(static_cast<unsigned char>(byte)) == code)
      return PdfLetter{"Latin", static_cast<unsigned char>(byte)};
  }
  constexpr std::u32string_view kSymbols =
      U"αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ−≤≥≠≈∞√";
  constexpr std::string_view kBytes =
      "abgdezhqiklmnxoprVstufcywABGDEZHQIKLMNXOPRSTUFCYW-\xA3\xB3\xB9\xBB\xA5\xD6";
  static_assert(kSymbols.size() == kBytes.size());
  const std::size_t place = kSymbols.find(code);
  if (place == std::u32string_view::npos) return std::nullopt;
  return PdfLetter{"Symbols", static_cast<unsigned char>(kBytes[place])};
}

std::string pdf_colour(const std::string& colour) {
  const auto part = [&](std::size_t at) {
    return std::stoi(colour.substr(at, 2), nullptr, 16) / 255.0;
  };
  return fmt::format("{:.3f} {:.3f} {:.3f}", part(1), part(3), part(5));
}

std::string pdf_operators(const Picture::Shape& shape) {
  std::string text = fmt::format("{} w [{}] 0 d\n", shape.thickness, fmt::join(shape.dashes, " "));
  if (!shape.stroke.empty()) text += pdf_colour(shape.stroke) + " RG\n";
  if (!shape.fill.empty()) text += pdf_colour(shape.fill) + " rg\n";
  for (const Picture::Point& point : shape.points) {
    text += fmt::format("{:.2f} {:.2f} {}\n", point.x, point.y,
                        &point == shape.points.data() ? 'm' : 'l');
  }
  return text + (shape.fill.empty() ? "S\n" : shape.stroke.empty() ? "f\n" : "b\n");
}

std::optional<std::string> pdf_operators(const Picture::Words& words) {
  const std::string line = normalised(printable(words.text));
  const double angle = words.degrees * std::numbers::pi / 180;
  // The page's y points down, so that of the letters is turned back up.
  std::string text = fmt::format(
      "BT {0} rg {1:.4f} {2:.4f} {2:.4f} {3:.4f} {4:.2f} {5:.2f} Tm {6:.2f} {7:.2f} Td",
      pdf_colour(words.colour), std::cos(angle), std::sin(angle), -std::cos(angle), words.at.x,
      words.at.y, -words.anchor * text_width(line, words.size), -kBaselineDrop * words.size);
  std::string_view font;
  for (std::string_view rest = line; !rest.empty();) {
    const auto letter = pdf_letter(take_character(rest).value_or(U'?'));
    if (!letter) return std::nullopt;
    if (letter->font != font)
      text += fmt::format("{} /{} {} Tf <", font.empty() ? "" : "> Tj", letter->font, words.size);
    font = letter->font;
    text += fmt::format("{:02x}", letter->byte);
  }
  return text + (font.empty() ? " ET\n" : "> Tj ET\n");
}

/// The objects are numbered from 1, and the first is the catalogue.
std::string pdf_file(const std::vector<std::string>& objects) {
  std::string text = "%PDF-1.4\n";
  std::string places = fmt::format("xref\n0 {}\n0000000000 65535 f \n", objects.size() + 1);
  for (std::size_t k = 0; k < objects.size(); ++k) {
    places += fmt::format("{:010} 00000 n \n", text.size());
    text += fmt::format("{} 0 obj\n{}\nendobj\n", k + 1, objects[k]);
  }
  return fmt::format("{}{}trailer\n<< /Size {} /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", text,
                     places, objects.size() + 1, text.size());
}

}  // namespace

double text_width(std::string_view text, double size) {
  constexpr char32_t kFirstWide = 0x2E80;  // of the scripts of East Asia
  const std::string line = printable(text);
  double width = 0;
  for (std::string_view rest = line; !rest.empty();) {
    const char32_t code = take_character(rest).value_or(U'?');
    width += code <= U'~'                         ? kHelveticaWidths.at(code - U' ')
             : code >= kFirstWide || code == U'…' ? 1000
                                                  : 556;
  }
  return width * size / 1000;
}

std::optional<std::string> to_pdf(const Picture& picture) {
  constexpr double kPoints = 0.72;  // in a pixel
  std::string page =
      fmt::format("{0} 0 0 -{0} 0 {1:.2f} cm 1 j\n", kPoints, kPoints * picture.height);
  for (const Picture::Shape& shape : picture.shapes) page += pdf_operators(shape);
  for (const Picture::Words& words : picture.words) {
    const auto operators = pdf_operators(words);
    if (!operators) return std::nullopt;
    page += *operators;
  }
  return pdf_file(
      {"<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
       fmt::format("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {:.2f} {:.2f}] /Contents 4 0 R "
                   "/Resources << /Font << /Latin 5 0 R /Symbols 6 0 R >> >> >>",
                   kPoints * picture.width, kPoints * picture.height),
       fmt::format("<< /Length {} >>\nstream\n{}\nendstream", page.size(), page),
       "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
       "<< /Type /Font /Subtype /Type1 /BaseFont /Symbol >>"});
}

}  // namespace mcsim
