#include "sim/cli/console.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstdlib>

#include "sim/report/escape.hpp"
#include "sim/report/outputs.hpp"
#include "system/environment.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

std::atomic<bool> has_bar = false;

std::size_t terminal_width(sys::Outlet outlet) {
  long width = std::strtol(sys::environment_variable("COLUMNS").value_or("").c_str(), nullptr, 10);
  if (width <= 0) width = sys::terminal_columns(outlet);
  return width <= 0 ? 100 : std::max(width, 20L);
}

}  // namespace

void print_output(std::string_view text) {
  if (sys::write_to(sys::Outlet::output, text)) return;
  throw std::runtime_error(fmt::format("cannot write the output ({})", last_system_error()));
}

void print_note(std::string_view text) {
  print_bar("");
  sys::write_to(sys::Outlet::error, fmt::format("{}\n", text));
}

void print_warning(const std::string& warning) {
  print_note("warning: " + printable(warning));
}

void print_bar(std::string_view line) {
  if (has_bar.exchange(!line.empty()) || !line.empty())
    sys::write_to(sys::Outlet::error, fmt::format("\r\033[K{}", line));
}

std::size_t output_width() {
  return terminal_width(sys::Outlet::output);
}

std::size_t note_width() {
  return terminal_width(sys::Outlet::error);
}

Callbacks warnings_only() {
  return {.on_warning = print_warning};
}

void publish(const Summary& summary, const Path& folder, bool figures, bool quiet) {
  const StudyTables tables(summary);
  const std::string hint = write_outputs(summary, tables, folder, figures).worded(Front::program);
  print_output(to_terminal(tables.printout(), output_width()));
  if (!hint.empty()) print_note(hint);
  if (!quiet)
    print_note(fmt::format("Results are in {}; start with report.html.", folder.string()));
}

}  // namespace mcsim
