#include "sim/report/gnuplot_script.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/chart_axes.hpp"
#include "sim/report/chart_frame.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

/// gnuplot reads a tick's label that has a % as a format, into a buffer of 50 bytes.
std::string tick_label(const std::string& name) {
  constexpr std::size_t kLongestFormat = 49;
  for (std::size_t most = kLongestCase;; --most) {
    const std::string label = shortened(name, most);
    std::string format;
    for (const char letter : label) format.append(letter == '%' ? 2 : 1, letter);
    if (format == label || format.size() <= kLongestFormat) return quote_gnuplot(format);
  }
}

std::string x_commands(const Chart& chart, const Canvas& canvas) {
  const ChartAxis axis = x_axis(chart);
  std::string commands = axis.logarithmic ? "set logscale x\n" : "";
  commands += chart.x_names.empty()
                  ? fmt::format("set xrange [{:.10e}:{:.10e}]\n", axis.least, axis.most)
                  : fmt::format("set xrange [{}:{}]\n", axis.least, axis.most);
  Names ticks;
  for (const Tick& tick : axis.ticks)
    ticks.push_back(fmt::format("{} {:.10e}", tick_label(tick.label), tick.at));
  if (!ticks.empty()) commands += fmt::format("set xtics ({})\n", fmt::join(ticks, ", "));
  if (const double lines = canvas.slant_lines; lines > 0) {
    commands += fmt::format(
        "set xtics rotate by -35 left\nset bmargin {:.1f}\nset xlabel offset 0,{:.1f}\n",
        3.4 + lines, 0.5 + lines / 3);
  }
  const std::size_t cases = chart.x_names.size();
  for (std::size_t i = 1; i < cases && cases <= kMostCaseLabels; ++i) {
    commands += fmt::format(
        "set arrow from {0}.5, graph 0 to {0}.5, graph 1 nohead linecolor rgb \"{1}\" front\n", i,
        kDividerColour);
  }
  return commands;
}

std::string y_commands(const Chart& chart) {
  if (chart.is_logarithmic()) {
    Names ticks;
    for (const Tick& tick : chart.ticks)
      ticks.push_back(fmt::format("\"{}\" {:e}", tick.label, tick.at));
    return fmt::format(
        "alpha = {:e}\nlowest = {:e}\nshown(rate) = rate < lowest ? lowest : rate\nset logscale y\n"
        "set yrange [{:e}:{:e}]\nset ytics ({})\n",
        chart.level.value_or(0), chart.floor, chart.y_least, chart.y_most.value_or(1),
        fmt::join(ticks, ", "));
  }
  std::string commands =
      fmt::format("set yrange [0:{}]\n", chart.y_most ? fmt::format("{}", *chart.y_most) : "*");
  if (chart.shades_normal) commands += "set xtics 1\n";
  if (chart.marks_zero)
    commands += fmt::format("set yzeroaxis linecolor rgb \"{}\" dashtype solid\n", kLevelColour);
  return commands;
}

/// What is drawn of a value.
std::string drawn_value(const Chart& chart, const std::string& value) {
  return chart.is_logarithmic() ? fmt::format("shown({})", value) : value;
}

std::string point_place(const Chart& chart, std::size_t line, std::size_t i) {
  return fmt::format("first {:.10e}, first {}", chart.x[i] + sideways(chart, line),
                     drawn_value(chart, fmt::format("{:.7e}", chart.lines[line].y[i])));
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

std::string line_end_names(const Chart& chart) {
  std::string commands;
  std::size_t longest = 0;
  for (const LineEnd& end : line_ends(chart)) {
    const ChartLine& line = chart.lines[end.line];
    longest = std::max(longest, display_width(line_title(line)));
    commands += fmt::format("set label {} at graph 1.1, graph {:.4f} textcolor rgb \"{}\"\n",
                            quote_gnuplot(line.style.letter + "  " + line_title(line)), end.height,
                            line.style.colour);
    if (!end.is_tied) continue;
    commands += fmt::format(
        "set arrow from {} to graph 1.09, graph {:.4f} nohead linecolor rgb \"{}\" linewidth 0.6\n",
        point_place(chart, end.line, end.point), end.height, kTieColour);
  }
  return commands.empty() ? ""
                          : fmt::format("unset key\nset rmargin {}\n{}", longest + 11, commands);
}

/// The elements under the lines, each ending in a comma.
std::string background_elements(const Chart& chart) {
  if (chart.shades_normal) {
    return fmt::format(
        R"(exp(-x**2 / 2) / sqrt(2 * pi) with filledcurves y=0 fillcolor rgb "{}" title "normal",)",
        kShadeColour);
  }
  if (!chart.level) return "";
  if (chart.band.empty())
    return fmt::format("{:e} linecolor rgb \"{}\" notitle,", *chart.level, kLevelColour);
  const std::string edges =
      fmt::format("(shown(alpha - ${0})):(alpha + ${0})", chart.lines.size() + 2);
  const std::string band = chart.x.size() > 1 && chart.x_names.empty()
                               ? "data using 1:" + edges + " with filledcurves"
                               : "data using 1:(alpha):($1 - 0.5):($1 + 0.5):" + edges +
                                     " with boxxyerror fillstyle solid noborder";
  return fmt::format("{} fillcolor rgb \"{}\" notitle, \\\n  alpha linecolor rgb \"{}\" notitle,",
                     band, kShadeColour, kLevelColour);
}

std::string plot_command(const Chart& chart) {
  std::string command = "plot " + background_elements(chart);
  const bool categorical = !chart.x_names.empty();
  // A negative interval breaks the line around each marker, so that a letter can be read.
  const int interval = chart.is_lettered() ? -chart.marker_interval : chart.marker_interval;
  for (std::size_t e = 0; e < chart.lines.size(); ++e) {
    const LineStyle& style = chart.lines[e].style;
    command += fmt::format(
        " \\\n  data using {}:({}) with {} linecolor rgb \"{}\" linewidth 1.5 dashtype {} "
        "pointtype {} title {},",
        categorical ? fmt::format("($1{:+.3f})", sideways(chart, e)) : "1",
        drawn_value(chart, fmt::format("${}", e + 2)),
        categorical ? "points" : fmt::format("linespoints pointinterval {}", interval),
        style.colour, style.dashes,
        style.marker > 0 ? std::to_string(style.marker) : quote_gnuplot(style.glyph()),
        quote_gnuplot(line_title(chart.lines[e])));
  }
  command.back() = '\n';
  return command;
}

/// As one gnuplot string.
std::string quoted_lines(const Names& lines) {
  Names inner;
  for (const std::string& line : lines) {
    const std::string quoted = quote_gnuplot(line);
    inner.push_back(quoted.substr(1, quoted.size() - 2));
  }
  return fmt::format("\"{}\"", fmt::join(inner, "\\n"));
}

std::string note_commands(const Canvas& canvas) {
  if (canvas.note.empty()) return "";
  const double lines = 0.75 * static_cast<double>(canvas.note.size());  // of the larger font
  return fmt::format(
      "set bmargin {:.2f}\nset label {} at screen 0.02, character {:.2f} left font \",10\"\n",
      3.8 + canvas.slant_lines + lines, quoted_lines(canvas.note), lines);
}

}  // namespace

std::string gnuplot_script(const Chart& chart) {
  const Canvas canvas = canvas_of(chart);
  const std::string settings = x_commands(chart, canvas) + y_commands(chart) +
                               note_commands(canvas) + few_draws_marks(chart) +
                               line_end_names(chart);
  return fmt::format(
      R"(# To restyle, copy this folder, edit this file and run: gnuplot {0}.gp
reset
set encoding utf8
data = "{0}.dat"
set terminal svg size {6},{7} dynamic noenhanced font "Helvetica,14" background rgb "white"
set output "{0}.svg"
set title {1}
set xlabel {2} offset 0,0.5
set ylabel {3} offset 1,0
set key outside right top Left reverse samplen 2.5
set border 3
set tics out nomirror scale 0.6,0
set grid ytics linecolor rgb "{10}" dashtype solid
set lmargin 9
set bmargin 3.4
set pointsize 0.7
set pointintervalbox 1.7
{4}{5}
set terminal pdfcairo size {8}in,{9}in noenhanced font "Helvetica,12"
set output "{0}.pdf"
set pointsize 0.6
replot
unset output
)",
      chart.name, quoted_lines(canvas.title), quote_gnuplot(chart.x_label),
      quote_gnuplot(chart.y_label), settings, plot_command(chart), canvas.width, canvas.height,
      static_cast<double>(canvas.width) / 100, static_cast<double>(canvas.height - 20) / 100,
      kGridColour);
}

std::string gnuplot_data(const Chart& chart) {
  const auto number = [](double value) {
    return std::isfinite(value) ? fmt::format(" {:.8g}", value) : " NaN";
  };
  std::string text = "# x";
  for (const ChartLine& line : chart.lines) text += " " + printable(line.estimator);
  text += chart.band.empty() ? "\n" : " band\n";
  for (const std::size_t i : points_in_order(chart)) {
    text += fmt::format("{}", chart.x[i]);
    for (const ChartLine& line : chart.lines) text += number(line.y[i]);
    text += (chart.band.empty() ? "" : number(chart.band[i])) + '\n';
  }
  return text;
}

}  // namespace mcsim
