#include "system/program.hpp"

#include <sys/ioctl.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <csignal>
#include <cstdio>

namespace mcsim::sys {
namespace {

void (*interrupt_handler)() = nullptr;

std::FILE* file_of(Outlet outlet) {
  return outlet == Outlet::output ? stdout : stderr;
}

}  // namespace

std::vector<std::string> start_program(int argc, const char* const* argv) {
  std::signal(SIGXFSZ, SIG_IGN);
  return {argv + std::min(argc, 1), argv + argc};
}

bool write_to(Outlet outlet, std::string_view text) {
  std::FILE* file = file_of(outlet);
  return std::fwrite(text.data(), 1, text.size(), file) == text.size() && std::fflush(file) == 0;
}

bool is_terminal(Outlet outlet) {
  return isatty(fileno(file_of(outlet))) != 0;
}

int terminal_columns(Outlet outlet) {
  winsize size{};
  return ioctl(fileno(file_of(outlet)), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

void handle_interrupts(void (*handler)()) {
  interrupt_handler = handler;
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupt_handler(); };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void keep_freed_memory() {
#ifdef M_MMAP_THRESHOLD
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // the most that glibc allows
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

}  // namespace mcsim::sys
