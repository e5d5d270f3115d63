#include "sim/config/bundled.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/text/message.hpp"
#include "generated/bundled_configs.hpp"

namespace mcsim {

Names bundled_configs() {
  Names names;
  for (const auto& [name, text] : build::embedded_configs()) names.emplace_back(name);
  return names;
}

ConfigText read_config(const std::string& path_or_name, std::size_t most_bytes) {
  const std::string stem = Path(path_or_name).stem().string();
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(Path(path_or_name), error);
  if (!is_folder && std::filesystem::exists(Path(path_or_name), error))
    return {stem, read_file(path_or_name, most_bytes), Path(path_or_name).parent_path()};
  for (const auto& [name, text] : build::embedded_configs()) {
    const std::string last = Path(name).filename().string();
    if (name == path_or_name || last == path_or_name) return {last, std::string(text)};
  }
  if (is_folder) throw InputError(path_or_name + ": this is a folder; name a config file");
  throw RemediableError(
      path_or_name + ": no such file" +
      Message(Remedy{", command or bundled config; check the path, or see mcsim {}", "help",
                     " or bundled config; check the path"}) +
      ("\nFor a bundled config, " + suggest(stem, bundled_configs())));
}

}  // namespace mcsim
