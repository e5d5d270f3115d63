#include "sim/driver/study.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "sim/custom/custom_design.hpp"
#include "sim/designs/audit.hpp"
#include "sim/designs/registry.hpp"
#include "sim/driver/replicator.hpp"
#include "sim/random/keys.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostStudyFocus = 50;
constexpr Count kAuditBatch = 8;

/// Each combination of the grid, with the last axis changing fastest.
std::vector<std::vector<std::size_t>> grid_places(const std::vector<GridAxis>& grid) {
  std::vector<std::vector<std::size_t>> places{{}};
  for (const GridAxis& axis : grid) {
    std::vector<std::vector<std::size_t>> longer;
    for (const auto& place : places) {
      for (std::size_t i = 0; i < axis.values.size(); ++i) longer.emplace_back(place).push_back(i);
    }
    places = std::move(longer);
  }
  return places;
}

std::string fingerprint_of(const Settings& settings, const Json& design, const Stream::Key& key) {
  Json estimators = Json::array();
  for (const EstimatorChoice& choice : settings.estimators) {
    estimators.push_back({choice.name, find_estimator(choice.name).version, choice.has_dof,
                          choice.fallback,
                          choice.fallback.empty() ? 0 : find_estimator(choice.fallback).version});
  }
  // The key stands for the seed and the parameter values.
  return digest(
      json_text({kDrawingScheme, key, design, estimators, settings.redraw_controls_every}));
}

Json design_identity(const Config& config) {
  if (!config.custom) return {config.type, find_design(config.type)->version};
  const Json design = to_json(config).at("design");
  return {config.type, design.at("variables"), design.at("formula"), design.at("truth")};
}

void require_few_coefficients(const Names& focus) {
  if (focus.size() <= kMostStudyFocus) return;
  throw InputError(fmt::format(
      "{} focus regressors are past a simulation's limit of {}; make some of them controls",
      focus.size(), kMostStudyFocus));
}

double operations_of(const ProblemSize& size) {
  const auto n = static_cast<double>(size.rows);
  const auto sparse = static_cast<double>(size.sparse_columns);
  const auto dense = static_cast<double>(size.dense_columns);
  return sparse * sparse * sparse + 3 * n * dense * dense +
         (size.stores_hadamard ? n * n * (100 + dense + 4 * size.nonzeros / n) : 0);
}

ProblemSize check_shape(const Shape& shape, const Settings& settings) {
  const Index r = std::ssize(shape.focus);
  if (r == 0 || shape.truth.size() != shape.focus.size()) {
    throw InputError("the design's shape needs a true value for each of its focus regressors");
  }
  require_few_coefficients(shape.focus);
  if (shape.controls() + r >= shape.rows) {
    throw InputError(fmt::format(
        "{} controls are more than {} rows allow, since they leave no residual degrees of freedom; "
        "use at most {} controls, or raise 'n'",
        shape.controls(), shape.rows, std::max<Index>(shape.rows - r - 1, 0)));
  }
  if (settings.redraw_controls_every > 1 && !shape.obstacle_to_reuse.empty()) {
    throw InputError(fmt::format(
        "'redraw_controls_every' is {}, but the controls cannot be kept while the rest is redrawn: "
        "{}; remove the key",
        settings.redraw_controls_every, shape.obstacle_to_reuse));
  }
  const auto hadamard =
      std::find_if(settings.estimators.begin(), settings.estimators.end(),
                   [](auto& e) { return needs_hadamard(e.name) || needs_hadamard(e.fallback); });
  const bool stores_hadamard =
      hadamard != settings.estimators.end() &&
      (shape.sparse_columns > 0 || !is_narrow(shape.rows, shape.dense_columns));
  if (stores_hadamard && shape.rows > kMostHadamardRows) {
    throw InputError(
        fmt::format("'n' is {}, past the memory limit of {} rows for {}, which needs an n x n "
                    "matrix; lower 'n', "
                    "or remove it from 'estimators'",
                    shape.rows, kMostHadamardRows, hadamard->name));
  }
  const ProblemSize size{
      shape.rows,     shape.sparse_columns, shape.dense_columns, r, settings.redraw_controls_every,
      shape.nonzeros, stores_hadamard};
  require_within_limits(size);
  return size;
}

void add_cell(const Config& config, const Json& identity, Study& study) {
  const Settings& settings = config.settings;
  Manifest& manifest = study.manifest;
  CellInfo& info = manifest.cells.back();
  Parameters parameters = config.fixed;
  for (std::size_t a = 0; a < settings.grid.size(); ++a) {
    parameters[settings.grid[a].name] = settings.grid[a].values[info.place[a]];
  }
  Cell cell;
  if (config.custom) {
    cell.make_design = [custom = *config.custom, parameters] {
      return make_custom_design(custom, parameters);
    };
  } else {
    cell.make_design = [type = find_design(config.type), parameters] {
      return type->make(parameters);
    };
  }
  const Shape shape = cell.make_design()->shape();
  const ProblemSize size = check_shape(shape, settings);
  cell.memory = working_memory(size);
  cell.operations = operations_of(size);
  cell.key = stream_key(settings.seed, parameters);
  cell.fixed_controls = shape.fixed_controls;
  cell.batch = settings.redraw_controls_every;

  if (manifest.focus.empty()) manifest.focus = shape.focus;
  if (manifest.focus != shape.focus) {
    throw InputError(
        "its focus regressors differ from the first cell's; run it as a study of its own");
  }
  info = {fingerprint_of(settings, identity, cell.key), info.place, shape.rows, shape.controls(),
          shape.truth};
  study.cells.push_back(std::move(cell));
}

}  // namespace

Study plan_study(const Config& config) {
  Study study;
  Manifest& manifest = study.manifest;
  manifest.settings = config.settings;
  manifest.config = to_json(config);
  manifest.description = describe_design(config);
  const Json identity = design_identity(config);
  for (auto& place : grid_places(config.settings.grid)) {
    manifest.cells.emplace_back().place = std::move(place);
    try {
      add_cell(config, identity, study);
    } catch (const InputError& error) {
      const std::string cell = manifest.cell_name(manifest.cells.size() - 1);
      throw InputError(fmt::format("{}: {}{}", config.source,
                                   cell.empty() ? "" : "in the cell " + cell + ", ", error.what()));
    }
  }
  return study;
}

Study plan_audit(const Fit& fit, const Names& focus, Settings settings, const Json& identity) {
  require_few_coefficients(focus);
  Study study;
  Manifest& manifest = study.manifest;
  manifest.focus = focus;
  manifest.is_audit = true;
  GridAxis axis{
      .name = "errors", .values = {}, .labels = names_of(error_patterns()), .categorical = true};
  for (std::size_t pattern = 0; pattern < error_patterns().size(); ++pattern) {
    axis.values.push_back(static_cast<double>(pattern + 1));
    Cell cell{
        .make_design = [=] { return std::make_unique<AuditDesign>(fit, focus, pattern); },
        .key = stream_key(settings.seed, {{axis.name, axis.values.back()}}),
        .fixed_controls = true,
        .batch = kAuditBatch,
        .memory = working_memory({.rows = fit.rows(), .focus_columns = 0, .draws = kAuditBatch})};
    const Shape shape = cell.make_design()->shape();
    manifest.cells.push_back({fingerprint_of(settings, identity, cell.key),
                              {pattern},
                              shape.rows,
                              shape.controls(),
                              shape.truth});
    study.cells.push_back(std::move(cell));
  }
  settings.grid = {axis};
  manifest.settings = std::move(settings);
  // One draw fills all that the shared fit computes on first use, so that threads only read it.
  Replicator(study).run({0, {0, 1}});
  return study;
}

Stream controls_stream(const Study& study, std::size_t cell, Count replication) {
  const Count first = replication - replication % study.manifest.settings.redraw_controls_every;
  return {study.cells[cell].key, static_cast<std::uint64_t>(first + 1), kControlsPurpose};
}

Stream response_stream(const Study& study, std::size_t cell, Count replication) {
  return {study.cells[cell].key, static_cast<std::uint64_t>(replication + 1), kResponsePurpose};
}

}  // namespace mcsim
