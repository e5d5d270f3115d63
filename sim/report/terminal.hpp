#pragma once

#include <string>
#include <string_view>

namespace mcsim {

/// COLUMNS if it is set, else the terminal's width, else 100.
std::size_t terminal_width(int descriptor);

/// Breaks a paragraph at spaces. Later lines get `indent` spaces; the last ends with a newline.
std::string wrap_paragraph(std::string_view text, std::size_t width, std::size_t indent = 0);

}  // namespace mcsim
