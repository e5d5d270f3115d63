#include "system/program.hpp"

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "system/windows/win32.hpp"
// It needs what win32.hpp declares.
#include <shellapi.h>

namespace mcsim::sys {
namespace {

void (*interrupt_handler)() = nullptr;

BOOL WINAPI on_console_event(DWORD event) {
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) return FALSE;
  interrupt_handler();
  return TRUE;
}

HANDLE handle_of(Outlet outlet) {
  return GetStdHandle(outlet == Outlet::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
}

bool write_to_console(HANDLE console, std::wstring_view text) {
  for (DWORD written = 0; !text.empty(); text.remove_prefix(written)) {
    const auto count = static_cast<DWORD>(std::min<std::size_t>(text.size(), 1U << 14U));
    if (WriteConsoleW(console, text.data(), count, &written, nullptr)) continue;
    errno = EIO;
    return false;
  }
  return true;
}

}  // namespace

std::vector<std::string> start_program(int argc, const char* const* argv) {
  for (std::FILE* file : {stdin, stdout, stderr}) _setmode(_fileno(file), _O_BINARY);
  const auto given = std::vector<std::string>(argv, argv + argc);
  // main() gets the command line in a code page that lacks most letters. Other words are the
  // caller's own.
  if (__argv == nullptr || given != std::vector<std::string>(__argv, __argv + __argc))
    return {given.begin() + std::min(argc, 1), given.end()};
  int count = 0;
  wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> words;
  for (int w = 1; w < count; ++w) words.push_back(narrowed(wide[w]));
  LocalFree(wide);
  return words;
}

bool write_to(Outlet outlet, std::string_view text) {
  if (DWORD mode = 0; GetConsoleMode(handle_of(outlet), &mode))
    return write_to_console(handle_of(outlet), widened(text));
  std::FILE* file = outlet == Outlet::output ? stdout : stderr;
  return std::fwrite(text.data(), 1, text.size(), file) == text.size() && std::fflush(file) == 0;
}

bool is_terminal(Outlet outlet) {
  DWORD mode = 0;
  return GetConsoleMode(handle_of(outlet), &mode) &&
         SetConsoleMode(handle_of(outlet), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

int terminal_columns(Outlet outlet) {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  if (!GetConsoleScreenBufferInfo(handle_of(outlet), &screen)) return 0;
  return screen.srWindow.Right - screen.srWindow.Left + 1;
}

void handle_interrupts(void (*handler)()) {
  interrupt_handler = handler;
  SetConsoleCtrlHandler(on_console_event, TRUE);
}

void keep_freed_memory() {}

}  // namespace mcsim::sys
