#include "sim/store/manifest.hpp"

#include <fmt/format.h>

// The members named here are the stored format. A new one needs a default for older stores.
#define MCSIM_STORED_MEMBERS(Type, ...)                                        \
  static void to_json(Json& nlohmann_json_j, const Type& nlohmann_json_t) {    \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_TO, __VA_ARGS__))   \
  }                                                                            \
  static void from_json(const Json& nlohmann_json_j, Type& nlohmann_json_t) {  \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_FROM, __VA_ARGS__)) \
  }

namespace mcsim {

MCSIM_STORED_MEMBERS(GridAxis, name, values, labels, categorical)
MCSIM_STORED_MEMBERS(EstimatorChoice, name, fallback, has_dof)
MCSIM_STORED_MEMBERS(Settings, name, title, grid, estimators, replications, alpha, seed,
                     target_mcse, redraw_controls_every, alternatives)
MCSIM_STORED_MEMBERS(CellInfo, fingerprint, place, rows, controls, truth)
MCSIM_STORED_MEMBERS(Shard, number, of)
MCSIM_STORED_MEMBERS(Manifest, settings, focus, cells, description, command, is_audit, shard,
                     config, run)

Range Manifest::replications_of(Shard part) const {
  const Count group = settings.redraw_controls_every;
  const Count groups = (settings.replications + group - 1) / group;
  const auto boundary = [&](Count parts) {
    return std::min(settings.replications, (groups * parts + part.of - 1) / part.of * group);
  };
  return {boundary(part.number - 1), boundary(part.number)};
}

std::string Manifest::cell_name(std::size_t cell, std::size_t first_axis) const {
  Names parts;
  for (std::size_t a = first_axis; a < settings.grid.size(); ++a) {
    const GridAxis& axis = settings.grid[a];
    parts.push_back(fmt::format("{} = {}", axis.name, axis.labels[cells[cell].place[a]]));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string to_text(const Manifest& manifest) {
  return Json(manifest).dump(-1, ' ', false, Json::error_handler_t::replace);
}

Manifest manifest_from_text(const std::string& text) {
  return Json::parse(text).get<Manifest>();
}

}  // namespace mcsim
