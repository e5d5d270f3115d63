#include "sim/report/sheet.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/report/escape.hpp"

namespace mcsim {

void Sheet::add(Row::Kind kind, std::string label, const Names& entries) {
  Row& row = rows.emplace_back(Row{kind, std::move(label)});
  for (const std::string& text : entries) row.entries.push_back({text});
}

std::vector<std::size_t> Sheet::widths() const {
  std::vector<std::size_t> widths(1 + rows.at(0).entries.size());
  for (const Row& row : rows) {
    if (row.kind == Row::Kind::heading) continue;
    widths[0] = std::max(widths[0], display_width(row.label));
    for (std::size_t c = 0; c < row.entries.size(); ++c) {
      widths[c + 1] = std::max(widths[c + 1], display_width(row.entries[c].text));
    }
  }
  return widths;
}

std::vector<Sheet> Sheet::wrapped(std::size_t width, std::size_t gap) const {
  const std::vector<std::size_t> sizes = widths();
  const std::size_t columns = sizes.size() - 1;
  const auto fits = [&](std::size_t each) {
    for (std::size_t c = 0, used = 0; c < columns; ++c) {
      used = (c % each == 0 ? sizes[0] : used) + gap + sizes[c + 1];
      if (used > width) return false;
    }
    return true;
  };
  std::size_t each = columns;
  for (std::size_t parts = 2; each > 1 && !fits(each); ++parts)
    each = (columns + parts - 1) / parts;

  std::vector<Sheet> parts;
  for (std::size_t first = 0; first < columns; first += each) {
    Sheet& part =
        parts.emplace_back(Sheet{.caption = first == 0 ? caption : "", .is_centred = is_centred});
    for (const Row& row : rows) {
      auto& entries = part.rows.emplace_back(Row{row.kind, row.label}).entries;
      for (std::size_t c = first; c < std::min(first + each, row.entries.size()); ++c) {
        entries.push_back(row.entries[c]);
      }
    }
  }
  return parts;
}

std::string shortened(const std::string& text, std::size_t most) {
  return display_width(text) <= most ? text : fmt::format("{:.{}}…", text, most - 1);
}

std::string wrap_paragraph(std::string_view text, std::size_t width, std::size_t indent) {
  const std::string plain = printable(text);
  std::string wrapped;
  std::size_t used = 0;
  for (std::size_t start = 0; start < plain.size();) {
    // Each word is taken with the spaces before it.
    const std::size_t letters = std::min(plain.find_first_not_of(' ', start), plain.size());
    const std::size_t end = std::min(plain.find(' ', letters), plain.size());
    if (used > indent && used + display_width(plain.substr(start, end - start)) > width) {
      wrapped += '\n' + std::string(indent, ' ');
      used = indent;
      start = letters;
    }
    const std::string word = plain.substr(start, end - start);
    wrapped += word;
    used += display_width(word);
    start = end;
  }
  return wrapped + '\n';
}

std::string fixed_number(double value, int decimals) {
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (text.starts_with("0.") || text.starts_with("-0.")) text.erase(text.find('0'), 1);
  return text;
}

std::optional<int> usual_decimals(double size) {
  if (size >= 1e5) return std::nullopt;
  return size < 10 ? 4 : size < 1000 ? 2 : 0;
}

std::string p_text(double p) {
  return std::isnan(p) ? "–" : p < 1e-4 ? "<0.0001" : fmt::format("{:.4f}", p);
}

std::string paper_number(double value) {
  if (!std::isfinite(value)) return "–";
  const double size = std::abs(value);
  const std::optional<int> decimals = usual_decimals(size);
  if (!decimals || (size > 0 && size < 5e-5)) return fmt::format("{:.1e}", value);
  return fixed_number(value, *decimals);
}

}  // namespace mcsim
