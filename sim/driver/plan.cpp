#include "sim/driver/plan.hpp"

#include <fmt/format.h>

#include "sim/base/keys.hpp"
#include "sim/designs/audit.hpp"
#include "sim/designs/custom_design.hpp"
#include "sim/designs/registry.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

// With weights so far apart, or a leverage so near one, version 1 could store HCK, HCK+ and HC2-BM
// with too few digits. Such a cell's identity has this mark, so that those results are not reused.
constexpr double kWideWeightRatio = 1e3;
constexpr const char* kMended = "mended";

constexpr Count kAuditBatch = 8;  // one outcome for each vector lane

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

double operations_of(const ProblemSize& size) {
  const auto n = static_cast<double>(size.rows);
  const auto dense = static_cast<double>(size.dense_columns);
  return size.gram.operations + 3 * n * dense * dense +
         (size.stores_hadamard ? n * n * (100 + dense + 4 * size.nonzeros / n) : 0);
}

double audit_memory(const Fit& fit, const Study& study) {
  const bool solves = first_that_needs(study, &Needs::hadamard) != nullptr ||
                      first_that_needs(study, &Needs::block_system) != nullptr;
  const double kept = solves ? std::min(solved_weight_values(fit.rows(), fit.estimate().size()),
                                        kMostSolvedWeightValues)
                             : 0;
  return working_memory({.rows = fit.rows(), .focus_columns = 0, .draws = kAuditBatch}) +
         sizeof(double) * kept;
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

bool solves_hadamard(const Study& study) {
  return first_that_needs(study, &Needs::hadamard) != nullptr;
}

bool has_extreme_leverage(const Fit& fit) {
  return (fit.f() > 0 && fit.f() < 1 / kWideWeightRatio).any();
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
  if (design.custom) {
    const auto least = least_custom_shape(*design.custom, design.parameters, config.settings.seed);
    if (least) check_size(*least, study);
  }
  const CellShape shape = sampler->shape();
  cell.memory = check_clusters(shape, study);
  ProblemSize size = check_shape(shape, study);
  size.gram = predict_gram(cell, *sampler, shape);
  require_within_limits(size);
  cell.memory += working_memory(size) + shape.bytes;
  for (const std::string& warning : futile_estimator_warnings(shape, study)) log->add(warning);
  cell.operations = operations_of(size);
  cell.fixed_controls = shape.fixed_controls;

  for (const std::string& name : shape.focus) add_once(manifest.focus, name);
  require_few_coefficients(manifest.focus);
  info = {.fingerprint = "",
          .place = info.place,
          .rows = shape.rows - shape.weightless_rows,
          .controls = shape.controls() - shape.weightless_controls,
          .truth = shape.truth,
          .focus = shape.focus,
          .varying_truth = shape.varying_truth,
          .clusters = shape.clusters};
  Json identity = design_identity(config, design);
  if (shape.weight_ratio > kWideWeightRatio && solves_hadamard(study)) identity.push_back(kMended);
  identify_cell(study, std::move(identity),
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
                 const std::vector<StudyProcedure>& procedures, Json identity) {
  require_few_coefficients(focus);
  Study study = start_study(settings, procedures);
  Manifest& manifest = study.manifest;
  manifest.focus = focus;
  manifest.is_audit = true;
  if (solves_hadamard(study) && has_extreme_leverage(fit)) identity.push_back(kMended);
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
        .memory = audit_memory(fit, study)};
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
