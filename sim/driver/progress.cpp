#include "sim/driver/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "sim/files/files.hpp"
#include "sim/report/terminal.hpp"

namespace mcsim {
namespace {

constexpr double kBarInterval = 0.2;
constexpr double kFirstLogLine = 5;
constexpr double kLongestLogInterval = 600;
constexpr const char* kClearLine = "\r\033[K";

}  // namespace

Progress::Progress(bool quiet)
    : quiet_(quiet),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_(terminal_ ? kBarInterval : kFirstLogLine) {}

Progress::~Progress() {
  if (has_bar_) std::fputs(kClearLine, stderr);
}

void Progress::show(Count done, Count total, double share) {
  const double elapsed = stopwatch_.seconds();
  const std::string text =
      fmt::format("{:3.0f}%  {} of {} replications, about {} left", 100 * share, done, total,
                  duration_text(elapsed * (1 - share) / std::max(share, 1e-9)));
  if (!terminal_) {
    next_ = elapsed + std::min(elapsed, kLongestLogInterval);
    return print_note(text);
  }
  next_ = elapsed + kBarInterval;
  constexpr std::size_t kBarWidth = 20;
  const std::size_t width = terminal_width(STDERR_FILENO) - 1;
  const std::string filled(static_cast<std::size_t>(share * kBarWidth), '#');
  const std::string line = text.size() + kBarWidth + 3 <= width
                               ? fmt::format("[{:-<{}}] {}", filled, kBarWidth, text)
                               : text.substr(0, width);
  std::fputs((kClearLine + line).c_str(), stderr);
  has_bar_ = true;
}

std::string duration_text(double seconds) {
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace mcsim
