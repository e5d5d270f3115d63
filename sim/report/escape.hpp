#pragma once

#include <string>
#include <string_view>

// Users' text, made to stay text in each kind of output.

namespace mcsim {

/// One line of valid UTF-8 with no control characters.
std::string printable(std::string_view text);

std::string escape_latex(std::string_view text);
std::string escape_html(std::string_view text);
std::string escape_markdown(std::string_view text);
/// With its quotes. gnuplot sees no backtick, macro or quote of the user's.
std::string quote_gnuplot(std::string_view text);
/// Quoted where need be, and led by an apostrophe if a spreadsheet would take it for a formula.
std::string quote_csv(std::string_view text);
/// For showing a command that can be pasted; the program itself never uses a shell.
std::string quote_shell(std::string_view text);

}  // namespace mcsim
