#include "sim/driver/plan.hpp"

#include <fmt/format.h>

#include "sim/base/keys.hpp"
#include "sim/designs/custom_design.hpp"
#include "sim/designs/registry.hpp"
#include "sim/designs/term_truth.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/plan_parts.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

double operations_of(const ProblemSize& size) {
  const auto n = static_cast<double>(size.rows);
  const auto dense = static_cast<double>(size.dense_columns);
  return size.gram.operations + 3 * n * dense * dense +
         (size.stores_hadamard ? n * n * (100 + dense + 4 * size.nonzeros / n) : 0);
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
  if (shape.weight_ratio > kWideWeightRatio && any_needs(study.methods, &Needs::hadamard))
    identity.push_back(kMended);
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
