#include "sim/base/files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <mcsim/error.hpp>
#include <memory>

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

std::string read_to_end(std::FILE* file, const std::string& name, std::size_t most_bytes) {
  const auto require_size = [&](std::size_t size) {
    if (size <= most_bytes) return;
    throw InputError(
        fmt::format("{}: larger than the limit of {} MiB; check the path, or keep only what is "
                    "needed in the file",
                    name, most_bytes >> 20U));
  };
  std::string content;
  if (struct stat status{}; fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    require_size(status.st_size);
    content.reserve(status.st_size);
  }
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

bool write_fully(std::FILE* file, std::string_view content) {
  return std::fwrite(content.data(), 1, content.size(), file) == content.size() &&
         std::fflush(file) == 0;
}

std::string read_file(const Path& path, std::size_t most_bytes) {
  const File file(std::fopen(path.c_str(), "rb"));
  if (!file) fail_to_read(path.string());
  return read_to_end(file.get(), path.string(), most_bytes);
}

std::string read_standard_input(std::size_t most_bytes) {
  return read_to_end(stdin, "standard input", most_bytes);
}

void replace_file(const Path& path, std::string_view content) {
  const Path draft = path.parent_path() / fmt::format(".{}.part", path.filename().string());
  std::remove(draft.c_str());
  File file(std::fopen(draft.c_str(), "wbx"));
  if (file && write_fully(file.get(), content) && std::fclose(file.release()) == 0 &&
      std::rename(draft.c_str(), path.c_str()) == 0) {
    return;
  }
  const std::string cause = last_system_error();
  std::remove(draft.c_str());
  throw std::runtime_error(fmt::format(
      "{}: cannot be written ({}); make room or choose another folder", path.string(), cause));
}

void require_writable_folder(const Path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK | X_OK) == 0) return;
  throw RemediableError(fmt::format("{}: cannot write in this folder ({}); ", folder.string(),
                                    error ? error.message() : last_system_error()) +
                        Message(Remedy{"choose another with {}", "out"}));
}

}  // namespace mcsim
