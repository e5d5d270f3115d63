#pragma once

#include "core/monitor.hpp"
#include "sim/report/tables.hpp"

// Results go to standard output, and all else to standard error.

namespace mcsim {

/// Throws if that fails, as on a full disk.
void print_output(std::string_view text);
/// A line of its own, even while there is a progress bar.
void print_note(std::string_view text);
void print_warning(const std::string& warning);
/// Draws over the last bar; an empty one clears it.
void print_bar(std::string_view line);

/// COLUMNS if it is set, else the terminal's width, else 100.
std::size_t output_width();
std::size_t note_width();

Callbacks warnings_only();

/// Writes a summary's outputs to its folder, and prints its table.
void publish(const Summary& summary, const Path& folder, bool figures, bool quiet);

}  // namespace mcsim
