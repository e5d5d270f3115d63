#include "sim/driver/plan_parts.hpp"

#include <fmt/format.h>

#include "core/bootstrap/bootstrap_base.hpp"
#include "core/inference/wald.hpp"
#include "sim/config/stored_methods.hpp"
#include "sim/driver/cell_checks.hpp"

namespace mcsim {
namespace {

// Formats 1 and 2 left a method undefined for all coefficients if it was for one. A cell in which
// that shows has this mark, likewise.
constexpr const char* kPartlyDefined = "partly defined";

/// Whether the clustered methods are undefined for some of the coefficients, but not for all.
bool is_partly_defined(const Fit& fit, const Study& study) {
  if (fit.has_instruments()) return false;
  if (!(fit.clusters() > 0 && any_needs(study.methods, &Needs::clusters)) &&
      !any_needs(study.methods, &Needs::resampling))
    return false;
  const Obstacles& obstacles = Context(fit).get<BootstrapBase>().obstacles;
  return !obstacles.first().empty() && !obstacles.leave_nothing();
}

}  // namespace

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

Study start_study(const Settings& settings, const std::vector<ChosenMethod>& methods,
                  const OwnFunctions& functions) {
  kernels();  // A bad MCSIM_KERNELS is refused before a folder is touched.
  Study study{{}, methods, {}, functions};
  study.manifest.settings = settings;
  study.manifest.settings.estimators = stored_methods(methods, settings);
  for (const OwnFunction& function : functions.methods) {
    study.manifest.settings.estimators.push_back(
        {.name = function.name, .fields = {std::string(kFailureField)}});
  }
  if (!functions.empty()) study.manifest.language = functions.language;
  validate(study.manifest.settings);
  return study;
}

void set_targets(Study& study, Targets targets) {
  Manifest& manifest = study.manifest;
  CellInfo& info = manifest.cells.back();
  for (const Target& target : targets.singles()) {
    info.focus.push_back(target.name);
    info.truth.push_back(target.null[0]);
    add_once(manifest.focus, target.name);
    if (target.kind == Target::Kind::combination) add_once(manifest.combinations, target.name);
  }
  for (const Target& target : targets.joints())
    info.joints.push_back({target.name, target.weights.rows(), target.implied});
  require_few_targets(manifest.focus.size(), info.joints.size());
  study.cells.back().targets = std::move(targets);
}

void name_only_other_foci(Manifest& manifest) {
  for (CellInfo& cell : manifest.cells) {
    if (cell.focus == manifest.focus) cell.focus.clear();
  }
}

void within_replications(const Manifest& manifest, std::size_t cell,
                         const std::function<Range()>& current, const std::function<void()>& work) {
  const auto with_place = [&](const std::exception& error) {
    const std::string name = manifest.cell_name(cell);
    const auto [first, end] = current();
    return fmt::format("{}{}: {}", name.empty() ? "" : "in the cell " + name + ", ",
                       end - first > 1
                           ? fmt::format("one of the replications {} to {}", first + 1, end)
                           : fmt::format("replication {}", first + 1),
                       error.what());
  };
  try {
    work();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(with_place(error));
  } catch (const std::exception& error) {
    throw std::runtime_error(with_place(error));
  }
}

void identify_cell(Study& study, Json design, const std::optional<Fit>& first) {
  const bool stores_wald = first && !is_well_conditioned(*first);
  if (first && is_partly_defined(*first, study)) design.push_back(kPartlyDefined);
  DrawIdentity& identity = study.cells.back().identity;
  CellInfo& info = study.manifest.cells.back();
  identity.design = std::move(design);
  identity.stores_wald = info.stores_wald = stores_wald;
  info.fingerprint = identity.fingerprint(study.methods, study.manifest.settings);
  info.draws = identity.draws();
}

}  // namespace mcsim
