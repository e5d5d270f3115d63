#pragma once

// What only a whole program may do to its process and its terminal. The R and Python packages are
// built without it.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mcsim::sys {

/// Makes the standard streams carry bytes as they are, and a write past a limit on file size fail
/// as on a full disk. Returns the arguments after the program's name, in UTF-8.
std::vector<std::string> start_program(int argc, const char* const* argv);

enum class Outlet : std::uint8_t { output, error };

/// Writes UTF-8 text at once. If that fails, errno tells why.
bool write_to(Outlet outlet, std::string_view text);
/// Whether it is a terminal that obeys ANSI's escape sequences.
bool is_terminal(Outlet outlet);
/// 0 if it is no terminal.
int terminal_columns(Outlet outlet);

/// From now on Ctrl-C and a request to terminate only call the handler, which must be fit to run
/// in a signal.
void handle_interrupts(void (*handler)());

/// Stops glibc from mapping and unmapping the large temporaries of every draw.
void keep_freed_memory();

}  // namespace mcsim::sys
