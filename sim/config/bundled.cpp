#include "sim/config/bundled.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "generated/build_info.hpp"

namespace mcsim {
namespace {

/// Empty if there is none.
Path bundled_folder() {
  std::error_code error;
  const Path home = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  for (const Path& folder : {home / "bundled-configs", home / build::kConfigsFromProgram}) {
    if (std::filesystem::is_directory(folder, error)) return folder;
  }
  return {};
}

}  // namespace

Names bundled_configs() {
  const Path folder = bundled_folder();
  Names names;
  if (folder.empty()) return names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() != ".json") continue;
    names.push_back(entry.path().lexically_relative(folder).replace_extension().string());
  }
  std::sort(names.begin(), names.end());
  return names;
}

Path locate_config(const std::string& path_or_name) {
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(path_or_name, error);
  if (!is_folder && std::filesystem::exists(path_or_name, error)) return path_or_name;
  const Names names = bundled_configs();
  for (const std::string& name : names) {
    if (name == path_or_name || Path(name).filename() == path_or_name) {
      return bundled_folder() / (name + ".json");
    }
  }
  if (is_folder) throw InputError(path_or_name + ": this is a folder; name a config file");
  throw InputError(fmt::format(
      "{}: no such file, command or bundled config; check the path, or see mcsim --help{}",
      path_or_name,
      names.empty()
          ? ""
          : "\nFor a bundled config, " + suggest(Path(path_or_name).stem().string(), names)));
}

}  // namespace mcsim
