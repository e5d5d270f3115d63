#pragma once

// What a figure shows, apart from how it is drawn.

#include <cmath>
#include <numbers>

#include "sim/report/line_styles.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

struct ChartLine {
  std::string estimator;
  LineStyle style;
  std::vector<double> y;  ///< NaN leaves a point out.
  std::vector<bool> few;  ///< Whether each point rests on few draws.
};

struct Tick {
  double at;
  std::string label;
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
  int marker_interval = 1;
  bool along_grid = false;  ///< Each point is a cell.
  std::size_t panel = 0;
  std::string note{};  ///< Drawn under the axes.

  double y_least = 0;
  std::optional<double> y_most{};  ///< If not, the lines decide.
  double floor = 0;                ///< On a logarithmic scale, where lower values are drawn.
  std::vector<Tick> ticks{};       ///< Of that scale, from the floor up.

  std::optional<double> level{};  ///< The nominal one, as a line.
  std::vector<double> band{};     ///< How far the shade reaches from the level, at each x.
  bool shades_normal = false;
  bool marks_zero = false;  ///< By an upright line.

  [[nodiscard]] bool is_lettered() const { return !lines[0].style.letter.empty(); }
  [[nodiscard]] bool is_logarithmic() const { return floor > 0; }
};

inline double normal_density(double x) {
  return std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
}

/// The charts that a summary calls for, the most telling first.
std::vector<Chart> plan_charts(const Summary& summary, std::size_t most, bool& truncated);

}  // namespace mcsim
