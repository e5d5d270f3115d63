#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/text/names.hpp"

namespace mcsim {

/// A table of plain text, which each format escapes in its own way.
struct Sheet {
  struct Entry {
    std::string text;
    bool marked = false;  ///< Shown in HTML only.
  };
  struct Row {
    enum class Kind { header, heading, body, footer };
    Kind kind;
    std::string label;
    std::vector<Entry> entries{};  ///< None in a heading.
  };

  std::string caption;
  std::vector<Row> rows{};  ///< The header rows come first.
  /// The characters that it saves in print, where words are narrower than digits.
  std::size_t slack = 0;
  bool is_centred = false;  ///< Its entries are otherwise flush right.

  void add(Row::Kind kind, std::string label, const Names& entries = {});
  /// Of the labels, and then of each column.
  [[nodiscard]] std::vector<std::size_t> widths() const;
  /// Its columns in sheets of even size, each with the labels, and at most `width` characters wide
  /// if columns are `gap` apart.
  [[nodiscard]] std::vector<Sheet> wrapped(std::size_t width, std::size_t gap) const;
};

/// A title, tables and the paragraphs around them.
struct Document {
  std::string title;  ///< It may be empty.
  Names preface;
  std::vector<Sheet> sheets;
  Names notes;
};

std::string to_terminal(const Document& document, std::size_t width);
std::string to_markdown(const Document& document);
/// Needs booktabs alone, and has no float, so it can stand inside a table environment or without.
std::string to_latex(const Document& document);
std::string to_html(const Sheet& sheet);
/// A part of a page, which takes that page's style.
std::string to_html(const Document& document);
/// "text", "markdown", "latex" or "html".
const Names& document_formats();
std::string format_document(const Document& document, const std::string& format, std::size_t width);
std::string html_paragraphs(const Names& paragraphs, std::string_view attribute = "");

/// Breaks a paragraph at spaces. Later lines get `indent` spaces; the last ends with a newline.
std::string wrap_paragraph(std::string_view text, std::size_t width, std::size_t indent = 0);
/// To at most that many characters.
std::string shortened(const std::string& text, std::size_t most);

/// Without a zero before the point.
std::string fixed_number(double value, int decimals);
/// None if a number of that size is written with a power of ten.
std::optional<int> usual_decimals(double size);
/// "0.0412" or "<0.0001", with a dash for NaN.
std::string p_text(double p);
/// ".0502", with a dash for NaN and other precision for very large and very small values.
std::string paper_number(double value);

}  // namespace mcsim
