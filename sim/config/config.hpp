#pragma once

#include <mcsim/design.hpp>
#include <optional>

#include "sim/config/json.hpp"
#include "sim/config/settings.hpp"
#include "sim/custom/definition.hpp"
#include "sim/files/files.hpp"

namespace mcsim {

struct Config {
  std::string source;  ///< The file, for messages.
  Settings settings;
  std::string type;
  Parameters fixed;  ///< Every parameter that is not on the grid, defaults included.
  std::optional<CustomDefinition> custom;
  Names warnings;
};

/// What the command line changes in a config.
struct Overrides {
  Names assignments;  ///< KEY=VALUE
  std::optional<std::string> replications;
  std::optional<std::string> seed;
};

const Names& top_level_keys();

/// Reads a file, or a bundled config by its name. Throws InputError that names the file.
Config load_config(const std::string& path_or_name, const Overrides& overrides);
Config parse_config(const Json& json, const std::string& default_name);
/// With every default filled in. It parses to the same config.
Json to_json(const Config& config);

// The steps of the above.
void apply_overrides(const Overrides& overrides, Json& json);
/// A command-line value as a number if it reads as one, and otherwise as text.
Json value_from_text(const std::string& text);
void parse_design_and_grid(const Field& root, Config& config);
std::vector<EstimatorChoice> parse_estimators(const Field& list);
Count parse_replications(const Field& field);
std::uint64_t parse_seed(const Field& field);
double parse_alpha(const Field& field);

/// The pieces of `text` between commas, trimmed. Commas in parentheses or backquotes do not count.
Names split_list(std::string_view text);

}  // namespace mcsim
