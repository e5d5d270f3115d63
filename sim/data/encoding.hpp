#pragma once

#include <string>

namespace mcsim {

/// Text as UTF-8 without a byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252. Throws
/// InputError for workbooks, archives and other files that are not text.
std::string to_utf8(std::string bytes);

bool is_utf8(std::string_view text);

}  // namespace mcsim
