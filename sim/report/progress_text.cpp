#include "sim/report/progress_text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace mcsim {

std::string duration_text(double seconds) {
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::string progress_text(const Progress& progress, double elapsed) {
  const auto [done, total, share] = progress;
  return fmt::format("{:3.0f}%  {} of {} replications, about {} left", 100 * share, done, total,
                     duration_text(elapsed * (1 - share) / std::max(share, 1e-9)));
}

}  // namespace mcsim
