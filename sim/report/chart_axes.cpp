#include "sim/report/chart_axes.hpp"

#include <fmt/format.h>

#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

/// Grids such as 25, 50, ..., 1600 and 2, 3, 4, 5, 10, 700, which an even scale would crowd.
bool suits_logarithms(std::vector<double> x) {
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

ChartAxis axis_of_cases(const Chart& chart) {
  const std::size_t count = chart.x.size();
  ChartAxis axis{0.5, static_cast<double>(count) + 0.5};
  for (std::size_t i = 0; i < count; i += 1 + (count - 1) / kMostCaseLabels)
    axis.ticks.push_back({chart.x[i], shortened(chart.x_names[i], kLongestCase)});
  return axis;
}

/// 1, 2 or 5 times a power of ten, that cuts the span into at most eight parts.
double round_step(double span) {
  const double power = std::pow(10.0, std::floor(std::log10(span / 8)));
  for (const double multiple : {1.0, 2.0, 5.0}) {
    if (span <= 8 * multiple * power) return multiple * power;
  }
  return 10 * power;
}

}  // namespace

ChartAxis x_axis(const Chart& chart) {
  constexpr std::size_t kMostOwnTicks = 11;
  if (!chart.x_names.empty()) return axis_of_cases(chart);
  const auto [least, most] = std::minmax_element(chart.x.begin(), chart.x.end());
  const double span = *most - *least;
  const double margin = span > 0 ? span / 30 : 1 + std::abs(*most) / 10;
  ChartAxis axis = suits_logarithms(chart.x) ? ChartAxis{*least / 1.2, *most * 1.2, true}
                                             : ChartAxis{*least - margin, *most + margin};
  if (chart.x.size() > kMostOwnTicks) return axis;
  const double room = (axis.share(*most) - axis.share(*least)) / 30;
  for (const double x : chart.x) {
    const bool has_room =
        std::none_of(axis.ticks.begin(), axis.ticks.end(), [&](const Tick& other) {
          return !other.label.empty() && std::abs(axis.share(other.at) - axis.share(x)) < room;
        });
    axis.ticks.push_back({x, has_room ? fmt::format("{}", x) : ""});
  }
  return axis;
}

ChartAxis y_axis(const Chart& chart) {
  if (chart.y_most) return {chart.y_least, *chart.y_most, chart.is_logarithmic(), chart.ticks};
  double most = chart.shades_normal ? normal_density(0) : 0;
  for (const ChartLine& line : chart.lines) {
    for (const double y : line.y) most = std::fmax(most, y);
  }
  if (!std::isnormal(most)) return {0, 1};
  const double step = round_step(most);
  const double rounded = step * std::ceil(most / step);
  return {0, std::isfinite(rounded) ? rounded : most};
}

std::vector<Tick> round_ticks(const ChartAxis& axis) {
  std::vector<Tick> ticks;
  const auto add = [&](double at) {
    const double share = axis.share(at);
    if (share > -1e-9 && share < 1 + 1e-9) ticks.push_back({at, fmt::format("{:.10g}", at + 0.0)});
  };
  if (axis.logarithmic) {
    const auto first = static_cast<int>(std::floor(std::log10(axis.least)));
    const auto last = static_cast<int>(std::log10(axis.most));
    for (int power = first; power <= last; power += 1 + (last - first) / 8) {
      for (const double multiple : {1.0, 2.0, 5.0}) {
        if (multiple == 1 || last - first <= 3) add(multiple * std::pow(10.0, power));
      }
    }
    return ticks;
  }
  const double step = round_step(axis.most - axis.least);
  for (int k = 0; k < 10; ++k) add(step * (std::floor(axis.least / step) + k));
  return ticks;
}

}  // namespace mcsim
