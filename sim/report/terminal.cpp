#include "sim/report/terminal.hpp"

#include <sys/ioctl.h>

#include <cstdlib>

#include "core/text/names.hpp"
#include "sim/report/escape.hpp"

namespace mcsim {

std::size_t terminal_width(int descriptor) {
  const char* columns = std::getenv("COLUMNS");
  long width = columns == nullptr ? 0 : std::strtol(columns, nullptr, 10);
  if (winsize size{}; width <= 0 && ioctl(descriptor, TIOCGWINSZ, &size) == 0) width = size.ws_col;
  return width <= 0 ? 100 : std::max(width, 20L);
}

std::string wrap_paragraph(std::string_view text, std::size_t width, std::size_t indent) {
  const std::string plain = printable(text);
  std::string wrapped;
  std::size_t used = 0;
  for (std::size_t start = 0; start < plain.size();) {
    // Each word is taken with the spaces before it.
    const std::size_t letters = std::min(plain.find_first_not_of(' ', start), plain.size());
    const std::size_t end = std::min(plain.find(' ', letters), plain.size());
    if (used > indent && used + display_width(plain.substr(start, end - start)) > width) {
      wrapped += '\n' + std::string(indent, ' ');
      used = indent;
      start = letters;
    }
    const std::string word = plain.substr(start, end - start);
    wrapped += word;
    used += display_width(word);
    start = end;
  }
  return wrapped + '\n';
}

}  // namespace mcsim
