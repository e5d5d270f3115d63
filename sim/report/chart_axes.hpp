#pragma once

#include "sim/report/chart.hpp"

namespace mcsim {

inline constexpr std::size_t kLongestCase = 28;
inline constexpr std::size_t kMostCaseLabels = 40;

struct ChartAxis {
  double least;
  double most;
  bool logarithmic = false;
  std::vector<Tick> ticks{};

  /// 0 at the least, and 1 at the most.
  [[nodiscard]] double share(double value) const {
    return logarithmic ? std::log(value / least) / std::log(most / least)
                       : (value - least) / (most - least);
  }
};

/// With a tick at each case, or at each value if they are few; otherwise with none.
ChartAxis x_axis(const Chart& chart);
ChartAxis y_axis(const Chart& chart);
/// At round numbers, for an axis that has none of its own.
std::vector<Tick> round_ticks(const ChartAxis& axis);

}  // namespace mcsim
