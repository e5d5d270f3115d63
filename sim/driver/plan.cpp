#include "sim/driver/plan.hpp"

#include <fmt/format.h>

#include "core/bootstrap/bootstrap_base.hpp"
#include "core/inference/wald.hpp"
#include "sim/base/keys.hpp"
#include "sim/config/stored_methods.hpp"
#include "sim/designs/audit.hpp"
#include "sim/designs/custom_design.hpp"
#include "sim/designs/registry.hpp"
#include "sim/designs/term_truth.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

// With weights so far apart, or a leverage so near one, version 1 could store HCK, HCK+ and HC2-BM
// with too few digits. Such a cell's identity has this mark, so that those results are not reused.
constexpr double kWideWeightRatio = 1e3;
constexpr const char* kMended = "mended";

// Formats 1 and 2 left a method undefined for all coefficients if it was for one. A cell in which
// that shows has this mark, likewise.
constexpr const char* kPartlyDefined = "partly defined";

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

Study start_study(const Settings& settings, const std::vector<ChosenMethod>& methods) {
  kernels();  // A bad MCSIM_KERNELS is refused before a folder is touched.
  Study study{{}, methods, {}};
  study.manifest.settings = settings;
  study.manifest.settings.estimators = stored_methods(methods, settings);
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
    CustomDefinition custom = design.custom.value();
    expand_whole_terms(custom, design.parameters, seed);
    cell.make_sampler = [custom, parameters = design.parameters, seed, log] {
      return make_custom_design(custom, parameters, seed, log);
    };
  }
  cell.parameters = design.for_methods;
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

/// Whether the clustered methods are undefined for some of the coefficients, but not for all.
bool is_partly_defined(const Fit& fit, const Study& study) {
  if (!(fit.clusters() > 0 && any_needs(study.methods, &Needs::clusters)) &&
      !any_needs(study.methods, &Needs::resampling))
    return false;
  const Obstacles& obstacles = Context(fit).get<BootstrapBase>().obstacles;
  return !obstacles.first().empty() && !obstacles.leave_nothing();
}

/// Gives the study's last cell its targets, and the manifest their names.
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

/// The focus and the hypotheses of a model, with its estimates as the truth.
Targets audit_targets(const FittedModel& model) {
  const Eigen::VectorXd& truth = model.fit.estimate();
  Targets targets = Targets::of_focus(model.focus, {truth.data(), model.focus.size()});
  for (const ModelHypothesis& hypothesis : model.hypotheses) {
    if (contains(names_of(targets.all()), hypothesis.label())) continue;
    const Eigen::VectorXd values = hypothesis.weights * truth;
    if (values.size() == 1) {
      targets.add_single(hypothesis.label(), hypothesis.weights, values[0]);
    } else {
      targets.add_joint(hypothesis.label(), hypothesis.weights, values);
    }
  }
  return targets;
}

/// Gives the study's last cell its fingerprint. `first` is its first draw's fit, if it has one and
/// several coefficients.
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

void add_cell(const Config& config, const std::shared_ptr<WarningLog>& log, Study& study) {
  Manifest& manifest = study.manifest;
  CellInfo& info = manifest.cells.back();
  const CellDesign design = design_at(config, info.place);
  for (const std::string& doubt : design.doubts) log->add(doubt);
  CellPlan& cell = study.cells.emplace_back(plan_sampler(config, design, log));
  const std::unique_ptr<Sampler> sampler = cell.make_sampler();
  if (design.custom) {
    const auto least = least_custom_shape(*design.custom, design.parameters, config.settings.seed);
    if (least) check_size(*least, 1, study);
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

  info.rows = shape.rows - shape.weightless_rows;
  info.controls = shape.controls() - shape.weightless_controls;
  info.varying_truth = shape.varying_truth;
  info.clusters = shape.clusters;
  set_targets(study, shape.targets);
  Json identity = design_identity(config, design);
  if (shape.weight_ratio > kWideWeightRatio && solves_hadamard(study)) identity.push_back(kMended);
  identify_cell(study, std::move(identity),
                shape.focus_columns() > 1 ? Replicator(study).first_fit(study.cells.size() - 1)
                                          : std::nullopt);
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
  Study study = start_study(config.settings, config.methods);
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
      rethrow_within(config.source + (cell.empty() ? ": " : ": in the cell " + cell + ", "), error);
    }
  }
  require_clusters_somewhere(study, config.source);
  name_only_other_foci(manifest);
  return study;
}

CellPlan plan_samples(const Config& config) {
  return plan_sampler(config,
                      design_at(config, std::vector<std::size_t>(config.settings.grid.size())),
                      std::make_shared<WarningLog>());
}

Study plan_audit(const FittedModel& model, const Settings& settings,
                 const std::vector<ChosenMethod>& methods, Json identity) {
  const Fit& fit = model.fit;
  const Names& focus = model.focus;
  require_few_targets(focus.size(), 0);
  Study study = start_study(settings, methods);
  Manifest& manifest = study.manifest;
  manifest.is_audit = true;
  if (solves_hadamard(study) && has_extreme_leverage(fit)) identity.push_back(kMended);
  const std::vector<ErrorPattern>& patterns = error_patterns(fit.clusters() > 0);
  std::vector<GridAxis>& grid =
      manifest.settings.grid = {axis_of_cases("errors", names_of(patterns))};
  if (Context(fit).annihilator().factor().weighted())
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
    manifest.cells.push_back({"", place, fit.rows(), fit.controls_rank(), {}});
    manifest.cells.back().clusters = fit.clusters();
    study.cells.push_back(std::move(cell));
    set_targets(study, audit_targets(model));
    identify_cell(study, identity, focus.size() > 1 ? std::optional(fit) : std::nullopt);
  }
  name_only_other_foci(manifest);
  manifest.combinations.assign(manifest.focus.begin() + std::ssize(focus), manifest.focus.end());
  // One draw fills what the shared fit computes on first use, so that the threads' timings, which
  // size their blocks, leave it out.
  Replicator(study).run({0, {0, 1}});
  return study;
}

std::uint64_t CellPlan::method_seed(Count replication) const {
  return first_word(identity.key, static_cast<std::uint64_t>(replication + 1), kSignsPurpose);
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
