#include "sim/driver/plan.hpp"

#include <fmt/format.h>

#include "sim/base/keys.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/plan_cell.hpp"
#include "sim/driver/plan_functions.hpp"
#include "sim/driver/plan_parts.hpp"

namespace mcsim {
namespace {

Study plan_cells(const Config& config, bool fits, const std::shared_ptr<WarningLog>& log,
                 const Monitor& monitor) {
  Study study = start_study(config.settings, config.methods, config.functions);
  Manifest& manifest = study.manifest;
  manifest.config = to_json(config);
  manifest.description = describe_design(config);
  for (auto& place : grid_places(config.settings.grid)) {
    monitor.throw_if_cancelled();
    manifest.cells.emplace_back().place = std::move(place);
    try {
      add_cell(config, fits, log, study);
    } catch (const InputError& error) {
      const std::string cell = manifest.cell_name(manifest.cells.size() - 1);
      rethrow_within(config.source + (cell.empty() ? ": " : ": in the cell " + cell + ", "), error);
    }
  }
  require_suitable_methods(study, config.source);
  require_clusters_somewhere(study, config.source);
  name_only_other_foci(manifest);
  if (!config.functions.empty()) settle_forms(study, monitor);
  const auto& estimators = manifest.settings.estimators;
  if (fits || !any_needs_fit(estimators)) return study;
  if (config.custom && config.custom->regression.formula.empty()) {
    throw InputError(
        fmt::format("the method '{}' gives no 'estimate', so that of least squares stands in; give "
                    "the design a 'formula' for it, or return one",
                    std::ranges::find_if(estimators, &StoredMethod::needs_fit)->name));
  }
  return plan_cells(config, true, log, monitor);
}

}  // namespace

Study plan_study(const Config& config, const Monitor& monitor) {
  if (config.compiled.has_value() == config.custom.has_value()) {
    throw InputError(
        "a study needs one design; read its config with load_config() or config_from_text()");
  }
  const auto log =
      std::make_shared<WarningLog>([monitor, source = config.source](const std::string& warning) {
        monitor.warn(source + ": " + warning);
      });
  for (const std::string& warning : config.warnings) log->add(warning);
  try {
    return plan_cells(config, !config.methods.empty(), log, monitor);
  } catch (const TooManyControls&) {
    monitor.note("Least squares has too few rows here, so the built-in estimators are left out.");
    Config alone = config;
    alone.methods.clear();
    return plan_cells(alone, false, log, monitor);
  }
}

std::uint64_t CellPlan::method_seed(Count replication) const {
  return first_word(identity.key, static_cast<std::uint64_t>(replication + 1), kSignsPurpose);
}

Streams CellPlan::streams(Count replication) const {
  const Count every = identity.redraw_controls_every;  // Mostly 1, and a division is slow.
  const Count first = every > 1 ? replication - replication % every : replication;
  return {{identity.key, static_cast<std::uint64_t>(first + 1), kControlsPurpose},
          response_stream(replication)};
}

Stream CellPlan::response_stream(Count replication) const {
  return {identity.key, static_cast<std::uint64_t>(replication + 1), kResponsePurpose};
}

}  // namespace mcsim
