#include "sim/report/chart.hpp"

#include <fmt/format.h>

#include <numeric>

#include "sim/report/chart_frame.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

std::string data_text(const Chart& chart) {
  std::vector<std::size_t> order(chart.x.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return chart.x[a] < chart.x[b]; });
  const auto number = [](double value) {
    return std::isfinite(value) ? fmt::format(" {:.8g}", value) : " NaN";
  };
  std::string text = "# x";
  for (const ChartLine& line : chart.lines) text += " " + printable(line.estimator);
  text += chart.extra.empty() ? "\n" : " band\n";
  for (const std::size_t i : order) {
    text += fmt::format("{}", chart.x[i]);
    for (const ChartLine& line : chart.lines) text += number(line.y[i]);
    text += (chart.extra.empty() ? "" : number(chart.extra[i])) + '\n';
  }
  return text;
}

/// Many lines are named at their ends, where they part, and not in a key.
bool names_line_ends(const Chart& chart) {
  return chart.is_lettered() && chart.along_grid && chart.x_names.empty();
}

/// The markers of a case stand side by side.
double sideways(const Chart& chart, std::size_t line) {
  if (chart.x_names.empty()) return 0;
  return 0.84 * (static_cast<double>(line) + 0.5) / static_cast<double>(chart.lines.size()) - 0.42;
}

std::string point_place(const Chart& chart, std::size_t line, std::size_t i) {
  return fmt::format(
      "first {:.10e}, first {}", chart.x[i] + sideways(chart, line),
      fmt::format(fmt::runtime(chart.y_expression), fmt::format("{:.7e}", chart.lines[line].y[i])));
}

std::string line_title(const ChartLine& line) {
  return shortened(line.estimator, 20) +
         (contains(line.few, true) ? " " + std::string(kFewDrawsMark) : "");
}

std::string few_draws_marks(const Chart& chart) {
  std::string commands;
  for (std::size_t e = 0; chart.along_grid && e < chart.lines.size(); ++e) {
    const ChartLine& line = chart.lines[e];
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      if (!line.few[i] || !std::isfinite(line.y[i])) continue;
      commands +=
          fmt::format("set label \"{}\" at {} center offset 0,0.75 textcolor rgb \"{}\" front\n",
                      kFewDrawsMark, point_place(chart, e, i), line.style.colour);
    }
  }
  return commands;
}

/// The names stand evenly in the margin, in the order of their lines' ends, each tied to its own.
std::string line_end_names(const Chart& chart) {
  struct End {
    std::size_t line;
    std::size_t point;
  };
  std::vector<End> ends;
  std::size_t longest = 0;
  for (std::size_t e = 0; e < chart.lines.size(); ++e) {
    std::optional<std::size_t> last;
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      if (std::isfinite(chart.lines[e].y[i]) && (!last || chart.x[i] > chart.x[*last])) last = i;
    }
    ends.push_back({e, last.value_or(0)});
    longest = std::max(longest, display_width(line_title(chart.lines[e])));
  }
  std::stable_sort(ends.begin(), ends.end(), [&](End a, End b) {
    return chart.lines[a.line].y[a.point] < chart.lines[b.line].y[b.point];
  });
  const double right = *std::max_element(chart.x.begin(), chart.x.end());
  std::string commands = fmt::format("unset key\nset rmargin {}\n", longest + 11);
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const auto [e, i] = ends[k];
    const ChartLine& line = chart.lines[e];
    const double height = (static_cast<double>(k) + 0.5) / static_cast<double>(ends.size());
    commands += fmt::format("set label {} at graph 1.1, graph {:.4f} textcolor rgb \"{}\"\n",
                            quote_gnuplot(line.style.letter + "  " + line_title(line)), height,
                            line.style.colour);
    if (chart.x[i] < right) continue;
    commands += fmt::format(
        "set arrow from {} to graph 1.09, graph {:.4f} nohead linecolor rgb \"#aaaaaa\" linewidth "
        "0.6\n",
        point_place(chart, e, i), height);
  }
  return commands;
}

std::string plot_command(const Chart& chart) {
  std::string command = "plot " + chart.background;
  const bool categorical = !chart.x_names.empty();
  // A negative interval breaks the line around each marker, so that a letter can be read.
  const int interval = chart.is_lettered() ? -chart.marker_interval : chart.marker_interval;
  for (std::size_t e = 0; e < chart.lines.size(); ++e) {
    command +=
        fmt::format(" \\\n  data using {}:({}) with {} {} title {},",
                    categorical ? fmt::format("($1{:+.3f})", sideways(chart, e)) : "1",
                    fmt::format(fmt::runtime(chart.y_expression), fmt::format("${}", e + 2)),
                    categorical ? "points" : fmt::format("linespoints pointinterval {}", interval),
                    chart.lines[e].style.commands, quote_gnuplot(line_title(chart.lines[e])));
  }
  command.back() = '\n';
  return command;
}

/// In at most so many lines, as one gnuplot string.
std::string wrapped_text(const std::string& paragraph, std::size_t width, std::size_t lines) {
  const std::string wrapped = wrap_paragraph(paragraph, width);
  std::string text;
  for (std::size_t start = 0, line = 0; start < wrapped.size() && line < lines; ++line) {
    const std::size_t end = wrapped.find('\n', start);
    const std::string quoted = quote_gnuplot(wrapped.substr(start, end - start));
    text += (line > 0 ? "\\n" : "") + quoted.substr(1, quoted.size() - 2);
    start = end + 1;
  }
  return '"' + text + '"';
}

std::string note_commands(const Chart& chart, const Canvas& canvas) {
  if (canvas.note_lines == 0) return "";
  const double lines = 0.75 * static_cast<double>(canvas.note_lines);  // of the larger font
  return fmt::format(
      "set bmargin {:.2f}\nset label {} at screen 0.02, character {:.2f} left font \",10\"\n",
      3.8 + canvas.slant_lines + lines,
      wrapped_text(chart.note, canvas.note_width(), canvas.note_lines), lines);
}

}  // namespace

Figure to_figure(const Chart& chart) {
  const Canvas canvas = canvas_of(chart);
  const std::string settings = chart.settings + note_commands(chart, canvas) +
                               few_draws_marks(chart) +
                               (names_line_ends(chart) ? line_end_names(chart) : "");
  const std::string svg = fmt::format(
      R"(# To restyle, copy this folder, edit this file and run: gnuplot {0}.gp
reset
set encoding utf8
data = "{0}.dat"
set terminal svg size {7},{8} dynamic noenhanced font "Helvetica,14" background rgb "white"
set output "{0}.svg"
set title {1}
set xlabel {2} offset 0,0.5
set ylabel {3} offset 1,0
set key outside right top Left reverse samplen 2.5
set border 3
set tics out nomirror scale 0.6,0
set grid ytics linecolor rgb "#e4e4e4" dashtype solid
set lmargin 9
set bmargin 3.4
set pointsize 0.7
set pointintervalbox 1.7
{4}{5}{6}
)",
      chart.name, wrapped_text(chart.title, 64, 3), quote_gnuplot(chart.x_label),
      quote_gnuplot(chart.y_label), x_axis(chart, canvas), settings, plot_command(chart),
      canvas.width, canvas.height);
  const std::string pdf = fmt::format(
      R"(set terminal pdfcairo size {1}in,{2}in noenhanced font "Helvetica,12"
set output "{0}.pdf"
set pointsize 0.6
replot
)",
      chart.name, static_cast<double>(canvas.width) / 100,
      static_cast<double>(canvas.height - 20) / 100);
  const bool has_few = std::any_of(chart.lines.begin(), chart.lines.end(),
                                   [](const ChartLine& line) { return contains(line.few, true); });
  const std::string end = "unset output\n";
  return {chart.name, has_few ? chart.caption + " " + std::string(kFewDrawsNote) : chart.caption,
          svg + pdf + end, svg + end, data_text(chart)};
}

}  // namespace mcsim
