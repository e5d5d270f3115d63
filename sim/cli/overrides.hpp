#pragma once

#include <optional>

#include "sim/config/config.hpp"

namespace mcsim {

/// What the command line changes in a config.
struct Overrides {
  Names assignments;  ///< KEY=VALUE
  std::optional<std::string> replications{};
  std::optional<std::string> seed{};

  /// As load_config(), with these changes.
  [[nodiscard]] Config load(const std::string& path_or_name) const;
};

/// A command-line value as a number if it reads as one, and otherwise as text.
Json value_from_text(const std::string& text);

}  // namespace mcsim
