#include "sim/study/manifest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/inference/targets.hpp"

// The members named here are the stored format. One that a store lacks keeps its default, and one
// that is unknown is passed over, so a later member needs no new format if its default says what
// earlier stores meant.
#define MCSIM_READ_MEMBER(member) \
  if (json.contains(#member)) json.at(#member).get_to(value.member);
#define MCSIM_WRITE_MEMBER(member) json[#member] = value.member;
#define MCSIM_STORED_MEMBERS(Type, ...)                                        \
  static void to_json(Json& json, const Type& value) {                         \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(MCSIM_WRITE_MEMBER, __VA_ARGS__)) \
  }                                                                            \
  static void from_json(const Json& json, Type& value) {                       \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(MCSIM_READ_MEMBER, __VA_ARGS__))  \
    fill_in_for_earlier_formats(json, value);                                  \
  }

namespace mcsim {

namespace {

template <class Type>
void fill_in_for_earlier_formats(const Json& /*json*/, Type& /*value*/) {}

// Formats 1 and 2 knew covariances, with or without degrees of freedom, and the wild bootstraps.
void fill_in_for_earlier_formats(const Json& json, StoredMethod& method) {
  if (json.contains("fields")) return;
  method.resamples = method.nulls > 0;
  if (method.resamples) method.fields = {std::string(kIntervalField), std::string(kPField)};
  if (json.value("has_dof", false)) method.fields.emplace_back(kDofField);
}

// Their only joint test was that of all coefficients.
void fill_in_for_earlier_formats(const Json& json, CellInfo& cell) {
  if (json.contains("joints") || cell.truth.size() < 2) return;
  cell.joints = {{std::string(kImpliedJointName), std::ssize(cell.truth), true}};
}

}  // namespace

MCSIM_STORED_MEMBERS(GridAxis, name, values, labels, categorical)
MCSIM_STORED_MEMBERS(JointTest, name, restrictions, implied)
MCSIM_STORED_MEMBERS(StoredMethod, name, fallback, identity, fields, nulls, clustered, resamples,
                     negative, joint_is_f, tests_jointly, test_only)
MCSIM_STORED_MEMBERS(Settings, name, title, grid, estimators, replications, alpha, seed,
                     target_mcse, redraw_controls_every, alternatives)
MCSIM_STORED_MEMBERS(CellInfo, fingerprint, place, rows, controls, truth, stores_wald, draws, focus,
                     varying_truth, clusters, joints, generated, editions, instrumented)
MCSIM_STORED_MEMBERS(Series, draws, estimators)
MCSIM_STORED_MEMBERS(Shard, number, of)
MCSIM_STORED_MEMBERS(Manifest, settings, focus, combinations, cells, description, command, is_audit,
                     language, audit, shard, config, run)

namespace {

/// Whether the members that have no sensible default are there, and fit together.
bool describes_a_study(const Manifest& manifest) {
  const auto& grid = manifest.settings.grid;
  double cells = 1;
  for (const GridAxis& axis : grid) {
    if (axis.labels.size() != axis.values.size()) return false;
    cells *= static_cast<double>(axis.values.size());
  }
  const auto is_whole = [&](const CellInfo& cell) {
    return !cell.fingerprint.empty() &&
           (cell.editions.empty() || cell.editions.size() == manifest.settings.estimators.size()) &&
           cell.truth.size() == (cell.focus.empty() ? manifest.focus : cell.focus).size() &&
           std::all_of(cell.focus.begin(), cell.focus.end(),
                       [&](auto& name) { return contains(manifest.focus, name); }) &&
           std::equal(cell.place.begin(), cell.place.end(), grid.begin(), grid.end(),
                      [](auto place, const GridAxis& axis) { return place < axis.values.size(); });
  };
  return !manifest.focus.empty() && !manifest.settings.estimators.empty() && cells > 0 &&
         cells == static_cast<double>(manifest.cells.size()) &&
         std::all_of(manifest.cells.begin(), manifest.cells.end(), is_whole);
}

}  // namespace

Range Manifest::replications_of(Shard part) const {
  const Count group = settings.redraw_controls_every;
  const Count groups = (settings.replications + group - 1) / group;
  const auto boundary = [&](Count parts) {
    return std::min(settings.replications, (groups * parts + part.of - 1) / part.of * group);
  };
  return {boundary(part.number - 1), boundary(part.number)};
}

Series Manifest::series(std::size_t cell) const {
  Series all{cells[cell].draws, settings.estimators};
  for (std::size_t e = 0; e < cells[cell].editions.size(); ++e)
    all.estimators[e].identity += cells[cell].editions[e];
  return all;
}

Names Manifest::joint_names() const {
  Names names;
  for (const bool implied : {false, true}) {
    for (const CellInfo& cell : cells) {
      for (const JointTest& joint : cell.joints) {
        if (joint.implied == implied) add_once(names, joint.name);
      }
    }
  }
  return names;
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

std::optional<Manifest> manifest_from_text(std::string_view text) {
  try {
    auto manifest = Json::parse(text).get<Manifest>();
    if (describes_a_study(manifest)) return manifest;
    return std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::string to_text(const Series& series) {
  return Json(series).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::optional<Series> series_from_text(std::string_view text) {
  try {
    return Json::parse(text).get<Series>();
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace mcsim
