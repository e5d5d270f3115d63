#pragma once

#include <optional>

#include "core/model/reading.hpp"

namespace mcsim {

/// Text as UTF-8 without a byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252. Throws
/// InputError for workbooks, archives and other files that are not text.
std::string to_utf8(std::string bytes, Reading& reading);

bool is_utf8(std::string_view text);

/// Removes the first character of UTF-8 text, and returns its code; nothing if it is not valid.
std::optional<char32_t> take_character(std::string_view& text);

/// The character's code; 0 for a byte that has no meaning there.
char32_t from_windows_1252(unsigned char byte);

/// One string, from UTF-8 or else from Windows-1252.
std::string decoded(std::string bytes, Reading& reading);

/// Unicode's composed form (NFC), in which é is one character however it was typed.
std::string normalised(std::string_view text);

}  // namespace mcsim
