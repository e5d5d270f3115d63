#pragma once

#include <string>
#include <string_view>

#include "core/text/message.hpp"
#include "system/path.hpp"

namespace mcsim {

using sys::Path;

/// The whole of a file or a pipe. Throws InputError if it is unreadable or larger than the limit.
std::string read_file(const Path& path, std::size_t most_bytes);
std::string read_standard_input(std::size_t most_bytes);

/// Readers see the old content or the new, never a part.
void replace_file(const Path& path, std::string_view content);

/// Creates the folder if need be. Throws InputError unless files can be written in it.
void require_writable_folder(const Path& folder);

/// errno in words.
std::string last_system_error();

inline Remedy other_folder_remedy() {
  return {"choose another folder with {}", "out"};
}

}  // namespace mcsim
