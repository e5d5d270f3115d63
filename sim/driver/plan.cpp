#include "sim/driver/plan.hpp"

#include <fmt/format.h>

#include "core/clusters/block_system.hpp"
#include "core/limits.hpp"
#include "core/model/cluster_warnings.hpp"
#include "sim/base/keys.hpp"
#include "sim/config/own_estimator.hpp"
#include "sim/designs/audit.hpp"
#include "sim/designs/custom_design.hpp"
#include "sim/designs/registry.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostStudyFocus = 50;  // a draw then stores 10 kB for each estimator
constexpr Count kAuditBatch = 8;             // one outcome for each vector lane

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

GridAxis axis_of_cases(const std::string& name, const Names& labels) {
  GridAxis axis{.name = name,
                .values = std::vector<double>(labels.size()),
                .labels = labels,
                .categorical = true};
  std::iota(axis.values.begin(), axis.values.end(), 1.0);
  return axis;
}

Study start_study(const Settings& settings, const std::vector<StudyProcedure>& procedures) {
  kernels();  // A bad MCSIM_KERNELS is refused before a folder is touched.
  Study study{{}, procedures, {}};
  study.manifest.settings = settings;
  study.manifest.settings.estimators = choices_of(procedures, settings);
  validate(study.manifest.settings);
  return study;
}

void require_few_coefficients(const Names& focus) {
  if (focus.size() <= kMostStudyFocus) return;
  throw InputError(fmt::format(
      "{} focus regressors are past a simulation's limit of {}; make some of them controls",
      focus.size(), kMostStudyFocus));
}

double operations_of(const ProblemSize& size) {
  const auto n = static_cast<double>(size.rows);
  const auto dense = static_cast<double>(size.dense_columns);
  return size.gram.operations + 3 * n * dense * dense +
         (size.stores_hadamard ? n * n * (100 + dense + 4 * size.nonzeros / n) : 0);
}

void require_positive_dof(const Shape& shape, const Study& study) {
  for (const auto& [procedure, fallback, definition] : study.procedures) {
    if (definition.dof.empty()) continue;
    const double dof = dof_for(
        definition.dof, {shape.rows, shape.controls(), std::ssize(shape.focus), shape.clusters});
    if (dof > 0) continue;
    throw InputError(
        fmt::format("the estimator '{}' has {} degrees of freedom, with n = {}, k = {} and r = {}; "
                    "make its 'dof' positive",
                    procedure.name, dof, shape.rows, shape.controls(), shape.focus.size()));
  }
}

const StudyProcedure* first_that_needs(const Study& study, bool Needs::*need) {
  const auto found = std::find_if(study.procedures.begin(), study.procedures.end(),
                                  [&](auto& chosen) { return chosen.needs(need); });
  return found == study.procedures.end() ? nullptr : &*found;
}

/// Returns the bytes that the clustered estimators take beside the fit.
double check_clusters(const CellShape& shape, const Study& study) {
  if (shape.clusters == 1) {
    throw InputError(
        "all rows lie in one cluster, and a variance needs at least two; change 'cluster'");
  }
  const StudyProcedure* chosen = first_that_needs(study, &Needs::block_system);
  if (chosen == nullptr || shape.clusters == 0 || shape.two_way) return 0;
  if (const std::string why = BlockSystem::obstacle(shape.rows, shape.squared_cluster_sizes);
      !why.empty()) {
    throw InputError(fmt::format(
        "{} cannot be computed, since {}; lower 'n', or list the 'estimators' without it",
        chosen->procedure.name, why));
  }
  return sizeof(double) *
         (std::pow(static_cast<double>(shape.rows), 2) + 8 * shape.squared_cluster_sizes);
}

/// Where only some cells have none, the estimator is undefined in those.
void require_clusters_somewhere(const Study& study, const std::string& source) {
  const StudyProcedure* chosen = first_that_needs(study, &Needs::clusters);
  const auto& cells = study.manifest.cells;
  if (chosen == nullptr ||
      std::any_of(cells.begin(), cells.end(), [](auto& cell) { return cell.clusters > 0; }))
    return;
  throw InputError(fmt::format(
      R"({}: the estimator '{}' needs clusters; give a custom design the name of their variable, as in "cluster": "unit")",
      source, chosen->procedure.name));
}

ProblemSize check_shape(const Shape& shape, const Study& study) {
  const Settings& settings = study.manifest.settings;
  const Index r = std::ssize(shape.focus);
  if (r == 0 || shape.truth.size() != shape.focus.size()) {
    throw InputError("the design's shape needs a true value for each of its focus regressors");
  }
  require_few_coefficients(shape.focus);
  if (shape.controls() + r >= shape.rows) {
    throw InputError(
        fmt::format("{} controls are more than {} rows allow, since they leave no residual degrees "
                    "of freedom; use at most {} controls, or raise 'n'",
                    shape.controls(), shape.rows, std::max<Index>(shape.rows - r - 1, 0)));
  }
  require_positive_dof(shape, study);
  if (settings.redraw_controls_every > 1 && !shape.obstacle_to_reuse.empty()) {
    throw InputError(fmt::format(
        "'redraw_controls_every' is {}, but the controls cannot be kept while the rest is redrawn: "
        "{}; remove the key",
        settings.redraw_controls_every, shape.obstacle_to_reuse));
  }
  const StudyProcedure* hadamard = first_that_needs(study, &Needs::hadamard);
  const bool stores_hadamard = hadamard != nullptr && (shape.sparse_columns > 0 ||
                                                       !is_narrow(shape.rows, shape.dense_columns));
  if (stores_hadamard && shape.rows > kMostHadamardRows) {
    throw InputError(
        fmt::format("'n' is {}, past the memory limit of {} rows for {}, which needs an n x n "
                    "matrix; lower 'n', or remove it from 'estimators'",
                    shape.rows, kMostHadamardRows, hadamard->procedure.name));
  }
  const ProblemSize size{
      shape.rows,     shape.sparse_columns, shape.dense_columns, r, settings.redraw_controls_every,
      shape.nonzeros, stores_hadamard};
  require_within_limits(size);
  return size;
}

/// For many sparse columns, from the controls of the first replication.
GramCost predict_gram(const CellPlan& cell, Sampler& sampler, const Shape& shape) {
  constexpr Index kMostUntried = 1000;  // their dense inverse takes 20 MB
  if (shape.sparse_columns <= kMostUntried) return DenseGram::cost(shape.sparse_columns);
  Sample sample;
  Index rows = 0;
  try {
    sampler.draw_controls(cell.streams(0), sample);
    rows = sampler.rows().value_or(shape.rows);
    validate_controls(sample.controls, rows);
  } catch (const std::exception&) {
    return {};  // The run reports it, with the replication.
  }
  return sample.controls.sparse.cols() > 0 ? Annihilator::predict(sample.controls, rows)
                                           : GramCost();
}

CellPlan plan_sampler(const Config& config, const CellDesign& design,
                      const std::shared_ptr<WarningLog>& log) {
  const std::uint64_t seed = config.settings.seed;
  CellPlan cell;
  if (config.compiled) {
    cell.make_sampler = [make = config.compiled->make, parameters = design.parameters] {
      return sampler_of(make(parameters));
    };
  } else {
    cell.make_sampler = [design, seed, log] {
      return make_custom_design(design.custom.value(), design.parameters, seed, log);
    };
  }
  cell.identity.key =
      stream_key(seed, config.compiled ? keyed_parameters(*config.compiled, design.parameters)
                                       : design.parameters);
  cell.identity.redraw_controls_every = cell.batch = config.settings.redraw_controls_every;
  return cell;
}

/// Gives the study's last cell its fingerprint.
void identify_cell(Study& study, Json design, bool stores_wald) {
  DrawIdentity& identity = study.cells.back().identity;
  CellInfo& info = study.manifest.cells.back();
  identity.design = std::move(design);
  identity.stores_wald = info.stores_wald = stores_wald;
  info.fingerprint = identity.fingerprint(study.procedures, study.manifest.settings);
  info.draws = identity.draws();
}

void add_cell(const Config& config, const std::shared_ptr<WarningLog>& log, Study& study) {
  Manifest& manifest = study.manifest;
  CellInfo& info = manifest.cells.back();
  const CellDesign design = design_at(config, info.place);
  for (const std::string& doubt : design.doubts) log->add(doubt);
  CellPlan& cell = study.cells.emplace_back(plan_sampler(config, design, log));
  const std::unique_ptr<Sampler> sampler = cell.make_sampler();
  const CellShape shape = sampler->shape();
  cell.memory = check_clusters(shape, study);
  ProblemSize size = check_shape(shape, study);
  size.gram = predict_gram(cell, *sampler, shape);
  require_within_limits(size);
  cell.memory += working_memory(size);
  for (const StudyProcedure& chosen : study.procedures) {
    const std::string warning = bootstrap_warning(shape.clusters > 0 ? shape.clusters : shape.rows,
                                                  chosen.procedure, config.settings.alpha);
    if (!warning.empty() && !shape.two_way) log->add(warning);
  }
  cell.operations = operations_of(size);
  cell.fixed_controls = shape.fixed_controls;

  for (const std::string& name : shape.focus) add_once(manifest.focus, name);
  require_few_coefficients(manifest.focus);
  info = {.fingerprint = "",
          .place = info.place,
          .rows = shape.rows,
          .controls = shape.controls(),
          .truth = shape.truth,
          .focus = shape.focus,
          .varying_truth = shape.varying_truth,
          .clusters = shape.clusters};
  identify_cell(study, design_identity(config, design),
                shape.focus.size() > 1 && Replicator(study).needs_wald(study.cells.size() - 1));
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
  Study study = start_study(config.settings, config.procedures);
  Manifest& manifest = study.manifest;
  manifest.config = to_json(config);
  manifest.description = describe_design(config);
  for (auto& place : grid_places(config.settings.grid)) {
    monitor.throw_if_cancelled();
    manifest.cells.emplace_back().place = std::move(place);
    try {
      add_cell(config, log, study);
    } catch (const InputError& error) {
      const std::string cell = manifest.cell_name(manifest.cells.size() - 1);
      throw InputError(fmt::format("{}: {}{}", config.source,
                                   cell.empty() ? "" : "in the cell " + cell + ", ", error.what()));
    }
  }
  require_clusters_somewhere(study, config.source);
  for (CellInfo& cell : manifest.cells) {
    if (cell.focus == manifest.focus) cell.focus.clear();
  }
  return study;
}

CellPlan plan_samples(const Config& config) {
  return plan_sampler(config,
                      design_at(config, std::vector<std::size_t>(config.settings.grid.size())),
                      std::make_shared<WarningLog>());
}

Study plan_audit(const Fit& fit, const Names& focus, const Settings& settings,
                 const std::vector<StudyProcedure>& procedures, const Json& identity) {
  require_few_coefficients(focus);
  Study study = start_study(settings, procedures);
  Manifest& manifest = study.manifest;
  manifest.focus = focus;
  manifest.is_audit = true;
  const std::vector<ErrorPattern>& patterns = error_patterns(fit.clusters() > 0);
  std::vector<GridAxis>& grid =
      manifest.settings.grid = {axis_of_cases("errors", names_of(patterns))};
  if (FitBatch::of(fit).annihilator().factor().weighted())
    grid.push_back(axis_of_cases("weights", {"right", "wrong"}));
  for (const std::vector<std::size_t>& place : grid_places(grid)) {
    Parameters numbers;
    for (std::size_t a = 0; a < grid.size(); ++a) numbers[grid[a].name] = grid[a].values[place[a]];
    CellPlan cell{
        .make_sampler =
            [fit, focus, pattern = patterns[place[0]], wrong = grid.size() > 1 && place[1] == 1] {
              return sampler_of(std::make_unique<AuditDesign>(fit, focus, pattern, wrong));
            },
        .identity = {.design = {}, .key = stream_key(settings.seed, numbers)},
        .fixed_controls = true,
        .shared_regressors = fit,
        .batch = kAuditBatch,
        .memory = working_memory({.rows = fit.rows(), .focus_columns = 0, .draws = kAuditBatch})};
    const CellShape shape = cell.make_sampler()->shape();
    manifest.cells.push_back({"", place, shape.rows, shape.controls(), shape.truth});
    manifest.cells.back().clusters = shape.clusters;
    study.cells.push_back(std::move(cell));
    identify_cell(study, identity, needs_wald_curve(fit));
  }
  // One draw fills what the shared fit computes on first use, so that the threads' timings, which
  // size their blocks, leave it out.
  Replicator(study).run({0, {0, 1}});
  return study;
}

std::uint64_t CellPlan::sign_seed(Count replication) const {
  return Stream(identity.key, static_cast<std::uint64_t>(replication + 1), kSignsPurpose)();
}

Streams CellPlan::streams(Count replication) const {
  const Count first = replication - replication % identity.redraw_controls_every;
  return {{identity.key, static_cast<std::uint64_t>(first + 1), kControlsPurpose},
          response_stream(replication)};
}

Stream CellPlan::response_stream(Count replication) const {
  return {identity.key, static_cast<std::uint64_t>(replication + 1), kResponsePurpose};
}

}  // namespace mcsim
