#pragma once

#include "sim/report/figures.hpp"
#include "sim/report/line_styles.hpp"

namespace mcsim {

struct ChartLine {
  std::string estimator;
  LineStyle style;
  std::vector<double> y;  ///< NaN leaves a point out.
  std::vector<bool> few;  ///< Whether each point rests on few draws.
};

/// A line for each estimator against one variable.
struct Chart {
  std::string kind;  ///< The start of its name, such as "rejection".
  std::string name;
  std::string title;
  std::string caption;
  std::string x_label;
  std::string y_label;
  std::vector<double> x;
  Names x_names{};  ///< If the variable is categorical.
  std::vector<ChartLine> lines{};
  std::vector<double> extra{};      ///< One more column, for `background`.
  std::string settings{};           ///< gnuplot commands.
  std::string background{};         ///< Plot elements under the lines, each ending in a comma.
  std::string y_expression = "{}";  ///< What is drawn of a column.
  int marker_interval = 1;
  bool along_grid = false;  ///< Each point is a cell.
  double floor = 0;         ///< On a logarithmic scale, where lower values are drawn.
  std::vector<std::pair<double, std::string>> ticks{};  ///< Of that scale, from the floor up.
  std::size_t panel = 0;
  std::string note{};  ///< Drawn under the axes.

  [[nodiscard]] bool is_lettered() const { return !lines[0].style.letter.empty(); }
};

/// Those of plan_figures().
std::vector<Chart> plan_charts(const Summary& summary, std::size_t most, bool& truncated);
Figure to_figure(const Chart& chart);

}  // namespace mcsim
