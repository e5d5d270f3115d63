#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace mcsim {

using Path = std::filesystem::path;

/// The whole of a file or a pipe. Throws InputError if it is unreadable or larger than the limit.
std::string read_file(const Path& path, std::size_t most_bytes);

/// Readers see the old content or the new, never a part.
void replace_file(const Path& path, std::string_view content);

/// Creates the folder if need be. Throws InputError unless files can be written in it.
void require_writable_folder(const Path& folder);

/// Writes to standard output, and throws if that fails, as on a full disk.
void print_output(std::string_view text);
/// Writes a line to standard error.
void print_note(std::string_view text);

}  // namespace mcsim
