#include "sim/cli/progress_bar.hpp"

#include <fmt/format.h>

#include "sim/cli/console.hpp"
#include "sim/report/progress_text.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

constexpr double kBarInterval = 0.2;
constexpr double kFirstLogLine = 5;
constexpr double kLongestLogInterval = 600;

}  // namespace

ProgressBar::ProgressBar()
    : terminal_(sys::is_terminal(sys::Outlet::error)),
      next_(terminal_ ? kBarInterval : kFirstLogLine) {}

void ProgressBar::show(const Progress& progress) {
  const auto [done, total, share] = progress;
  const double elapsed = stopwatch_.seconds();
  if (elapsed < next_ || done == total) return;
  const std::string text = progress_text(progress, elapsed);
  if (!terminal_) {
    next_ = elapsed + std::min(elapsed, kLongestLogInterval);
    return print_note(text);
  }
  next_ = elapsed + kBarInterval;
  constexpr std::size_t kBarWidth = 20;
  const std::size_t width = note_width() - 1;
  const std::string filled(static_cast<std::size_t>(share * kBarWidth), '#');
  const std::string line = text.size() + kBarWidth + 3 <= width
                               ? fmt::format("[{:-<{}}] {}", filled, kBarWidth, text)
                               : text.substr(0, width);
  print_bar(line);
}

}  // namespace mcsim
