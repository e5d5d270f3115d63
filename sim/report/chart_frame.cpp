#include "sim/report/chart_frame.hpp"

#include <numeric>

#include "sim/report/chart_axes.hpp"
#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

Names wrapped_lines(const std::string& paragraph, std::size_t width) {
  const std::string wrapped = wrap_paragraph(paragraph, width);
  Names lines;
  for (std::size_t start = 0; start < wrapped.size(); start += lines.back().size() + 1)
    lines.push_back(wrapped.substr(start, wrapped.find('\n', start) - start));
  return lines;
}

}  // namespace

Canvas canvas_of(const Chart& chart) {
  constexpr std::size_t kMostTitleLines = 3;
  const std::size_t lines = chart.lines.size();
  Canvas canvas;
  if (chart.is_lettered()) {
    canvas.width = 720;
    canvas.height = std::clamp<std::size_t>(170 + 23 * lines, 420, 1600);
  }
  canvas.width = std::clamp<std::size_t>(
      230 + chart.x_names.size() * std::max<std::size_t>(8 * lines + 10, 30), canvas.width, 1400);
  std::size_t longest = 0;
  for (const std::string& label : chart.x_names)
    longest = std::max(longest, std::min(display_width(label), kLongestCase));
  if (7 * (longest + 1) * std::min(chart.x_names.size(), kMostCaseLabels) > canvas.width - 230) {
    canvas.slant_lines = 0.2 * static_cast<double>(longest);
    canvas.height += 4 * longest;
  }
  canvas.title = wrapped_lines(chart.title, 64);
  canvas.title.resize(std::min(canvas.title.size(), kMostTitleLines));
  if (!chart.note.empty()) canvas.note = wrapped_lines(chart.note, canvas.width / 6);
  canvas.height += 14 * canvas.note.size();
  return canvas;
}

std::vector<std::size_t> points_in_order(const Chart& chart) {
  std::vector<std::size_t> order(chart.x.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return chart.x[a] < chart.x[b]; });
  return order;
}

std::string line_title(const ChartLine& line) {
  return shortened(line.estimator, 20) +
         (contains(line.few, true) ? " " + std::string(kFewDrawsMark) : "");
}

double sideways(const Chart& chart, std::size_t line) {
  if (chart.x_names.empty()) return 0;
  return 0.84 * (static_cast<double>(line) + 0.5) / static_cast<double>(chart.lines.size()) - 0.42;
}

std::vector<LineEnd> line_ends(const Chart& chart) {
  if (!chart.is_lettered() || !chart.along_grid || !chart.x_names.empty()) return {};
  const double right = *std::max_element(chart.x.begin(), chart.x.end());
  std::vector<LineEnd> ends;
  for (std::size_t e = 0; e < chart.lines.size(); ++e) {
    const std::vector<double>& y = chart.lines[e].y;
    std::size_t last = 0;
    for (std::size_t i = 1; i < chart.x.size(); ++i) {
      if (std::isfinite(y[i]) && (!std::isfinite(y[last]) || chart.x[i] > chart.x[last])) last = i;
    }
    ends.push_back({e, last, 0, chart.x[last] >= right});
  }
  std::stable_sort(ends.begin(), ends.end(), [&](const LineEnd& a, const LineEnd& b) {
    return chart.lines[a.line].y[a.point] < chart.lines[b.line].y[b.point];
  });
  for (std::size_t k = 0; k < ends.size(); ++k)
    ends[k].height = (static_cast<double>(k) + 0.5) / static_cast<double>(ends.size());
  return ends;
}

}  // namespace mcsim
