#include "sim/base/files.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <mcsim/error.hpp>
#include <memory>

#include "system/files.hpp"

namespace mcsim {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

[[noreturn]] void fail_to_read(const std::string& name) {
  throw InputError(fmt::format("{}: cannot be read ({}); check the path and its permissions", name,
                               last_system_error()));
}

/// `expected` is the size, if that is known.
std::string read_to_end(std::FILE* file, const std::string& name, std::size_t expected,
                        std::size_t most_bytes) {
  const auto require_size = [&](std::size_t size) {
    if (size <= most_bytes) return;
    throw InputError(
        fmt::format("{}: larger than the limit of {} MiB; check the path, or keep only what is "
                    "needed in the file",
                    name, most_bytes >> 20U));
  };
  require_size(expected);
  std::string content;
  content.reserve(expected);
  std::array<char, 65536> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file)) {
    require_size(content.size() + count);
    content.append(chunk.data(), count);
  }
  if (std::ferror(file) != 0) fail_to_read(name);
  return content;
}

}  // namespace

std::string last_system_error() {
  return std::generic_category().message(errno);
}

std::string read_file(const Path& path, std::size_t most_bytes) {
  const File file(sys::open_to_read(path));
  if (!file) fail_to_read(path.string());
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  return read_to_end(file.get(), path.string(), unknown ? 0 : size, most_bytes);
}

std::string read_standard_input(std::size_t most_bytes) {
  return read_to_end(stdin, "standard input", 0, most_bytes);
}

void replace_file(const Path& path, std::string_view content) {
  const Path draft = Path(path.parent_path()) / fmt::format(".{}.part", path.filename().string());
  std::error_code error;
  std::filesystem::remove(draft, error);
  File file(sys::create_to_write(draft));
  const bool is_written =
      file && std::fwrite(content.data(), 1, content.size(), file.get()) == content.size() &&
      std::fclose(file.release()) == 0;
  if (is_written) std::filesystem::rename(draft, path, error);
  if (is_written && !error) return;
  const std::string cause = is_written ? error.message() : last_system_error();
  file.reset();
  std::filesystem::remove(draft, error);
  // Windows does not replace a file that is open, as in a spreadsheet.
  throw std::runtime_error(
      fmt::format("{}: cannot be written ({}); {} or choose another folder", path.string(), cause,
                  is_written ? "close any program that has it open," : "make room"));
}

void require_writable_folder(const Path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && sys::can_write_in(folder)) return;
  throw RemediableError(fmt::format("{}: cannot write in this folder ({}); ", folder.string(),
                                    error ? error.message() : last_system_error()) +
                        Message(Remedy{"choose another with {}", "out"}));
}

}  // namespace mcsim
