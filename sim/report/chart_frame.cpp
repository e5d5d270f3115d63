#include "sim/report/chart_frame.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/replace.hpp>

#include "sim/report/escape.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kLongestCase = 28;
constexpr std::size_t kMostCaseLabels = 40;

/// gnuplot reads a tick's label that has a % as a format, into a buffer of 50 bytes.
std::string tick_label(const std::string& name) {
  constexpr std::size_t kLongestFormat = 49;
  for (std::size_t most = kLongestCase;; --most) {
    const std::string label = shortened(name, most);
    const std::string format = boost::replace_all_copy(label, "%", "%%");
    if (format == label || format.size() <= kLongestFormat) return quote_gnuplot(format);
  }
}

std::string case_axis(const Chart& chart, const Canvas& canvas) {
  const std::size_t count = chart.x.size();
  Names ticks;
  for (std::size_t i = 0; i < count; i += 1 + (count - 1) / kMostCaseLabels) {
    ticks.push_back(fmt::format("{} {:.10e}", tick_label(chart.x_names[i]), chart.x[i]));
  }
  std::string commands =
      fmt::format("set xrange [0.5:{}.5]\nset xtics ({})\n", count, fmt::join(ticks, ", "));
  if (const double lines = canvas.slant_lines; lines > 0) {
    commands += fmt::format(
        "set xtics rotate by -35 left\nset bmargin {:.1f}\nset xlabel offset 0,{:.1f}\n",
        3.4 + lines, 0.5 + lines / 3);
  }
  for (std::size_t i = 1; i < count && count <= kMostCaseLabels; ++i) {
    commands += fmt::format(
        "set arrow from {0}.5, graph 0 to {0}.5, graph 1 nohead linecolor rgb \"#bbbbbb\" front\n",
        i);
  }
  return commands;
}

/// For grids such as 25, 50, ..., 1600 and 2, 3, 4, 5, 10, 700, which an even scale would crowd.
bool is_logarithmic(std::vector<double> x) {
  std::sort(x.begin(), x.end());
  if (x.size() < 3 || !(x[0] > 0) || x.back() < 8 * x[0]) return false;
  double even_gap = 0;  // the largest, as a share of the axis
  double log_gap = 0;
  for (std::size_t i = 1; i < x.size(); ++i) {
    even_gap = std::max(even_gap, (x[i] - x[i - 1]) / (x.back() - x[0]));
    log_gap = std::max(log_gap, std::log(x[i] / x[i - 1]) / std::log(x.back() / x[0]));
  }
  const auto low =
      std::count_if(x.begin(), x.end(), [&](double value) { return value < x.back() / 20; });
  return log_gap < 0.8 * even_gap || (low >= 2 && 2 * low >= std::ssize(x));
}

}  // namespace

Canvas canvas_of(const Chart& chart) {
  const std::size_t lines = chart.lines.size();
  Canvas canvas;
  if (chart.is_lettered()) canvas = {720, std::clamp<std::size_t>(170 + 23 * lines, 420, 1600)};
  canvas.width = std::clamp<std::size_t>(
      230 + chart.x_names.size() * std::max<std::size_t>(8 * lines + 10, 30), canvas.width, 1400);
  std::size_t longest = 0;
  for (const std::string& label : chart.x_names)
    longest = std::max(longest, std::min(display_width(label), kLongestCase));
  if (7 * (longest + 1) * std::min(chart.x_names.size(), kMostCaseLabels) > canvas.width - 230) {
    canvas.slant_lines = 0.2 * static_cast<double>(longest);
    canvas.height += 4 * longest;
  }
  if (!chart.note.empty())
    canvas.note_lines = std::ranges::count(wrap_paragraph(chart.note, canvas.note_width()), '\n');
  canvas.height += 14 * canvas.note_lines;
  return canvas;
}

std::string x_axis(const Chart& chart, const Canvas& canvas) {
  if (!chart.x_names.empty()) return case_axis(chart, canvas);
  const auto [least, most] = std::minmax_element(chart.x.begin(), chart.x.end());
  const double span = *most - *least;
  const bool logarithmic = is_logarithmic(chart.x);
  const double margin = span > 0 ? span / 30 : 1 + std::abs(*most) / 10;
  std::string commands =
      logarithmic
          ? fmt::format("set logscale x\nset xrange [{:.10e}:{:.10e}]\n", *least / 1.2, *most * 1.2)
          : fmt::format("set xrange [{:.10e}:{:.10e}]\n", *least - margin, *most + margin);
  if (chart.x.size() > 11) return commands;
  // A tick at each value, with a label where there is room for one.
  const auto place = [&](double x) { return logarithmic ? std::log(x) : x; };
  const double room = (place(*most) - place(*least)) / 30;
  std::vector<double> labelled;
  Names ticks;
  for (const double x : chart.x) {
    const double here = place(x);
    const bool has_room = std::none_of(labelled.begin(), labelled.end(),
                                       [&](double other) { return std::abs(other - here) < room; });
    if (has_room) labelled.push_back(here);
    ticks.push_back(fmt::format("\"{}\" {:.10e}", has_room ? fmt::format("{}", x) : "", x));
  }
  return commands + fmt::format("set xtics ({})\n", fmt::join(ticks, ", "));
}

std::string shortened(const std::string& text, std::size_t most) {
  return display_width(text) <= most ? text : fmt::format("{:.{}}…", text, most - 1);
}

}  // namespace mcsim
