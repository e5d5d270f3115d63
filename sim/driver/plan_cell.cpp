#include "sim/driver/plan_cell.hpp"

#include <fmt/format.h>

#include "sim/base/keys.hpp"
#include "sim/designs/custom_design.hpp"
#include "sim/designs/generated_design.hpp"
#include "sim/designs/registry.hpp"
#include "sim/designs/term_truth.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/plan_functions.hpp"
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

/// All of a cell that needs no sample.
CellPlan start_cell(const Config& config, const CellDesign& design) {
  CellPlan cell;
  cell.parameters = design.for_methods;
  Parameters keyed =
      config.compiled ? keyed_parameters(*config.compiled, design.parameters) : design.parameters;
  for (const auto& [name, json] : config.is_generated() ? design.values : PlainValues())
    keyed[fmt::format("{} is {}", name, json)] = 0;
  cell.identity.key = stream_key(config.settings.seed, keyed);
  cell.identity.redraw_controls_every = cell.batch = config.settings.redraw_controls_every;
  if (!config.functions.empty()) cell.for_functions["parameters"] = design.for_functions();
  return cell;
}

void plan_sampler(const Config& config, const CellDesign& design,
                  const std::shared_ptr<WarningLog>& log, CellPlan& cell) {
  if (config.compiled) {
    cell.make_sampler = [make = config.compiled->make, parameters = design.parameters] {
      return sampler_of(make(parameters));
    };
    return;
  }
  CustomDefinition custom = design.custom.value();
  expand_whole_terms(custom, design.parameters, config.settings.seed);
  cell.make_sampler = [custom, parameters = design.parameters, seed = config.settings.seed, log] {
    return make_custom_design(custom, parameters, seed, log);
  };
}

void plan_fits(const CellShape& shape, Sampler& sampler, WarningLog& log, Study& study) {
  CellPlan& cell = study.cells.back();
  cell.memory = check_clusters(shape, study);
  ProblemSize size = check_shape(shape, study);
  size.gram = predict_gram(cell, sampler, shape);
  require_within_limits(size);
  cell.memory += working_memory(size);
  for (const std::string& warning : futile_estimator_warnings(shape, study)) log.add(warning);
  cell.operations = operations_of(size);
  if (!shape.has_instruments) return;
  const ProblemSize first_stage = check_instruments(cell, sampler, shape);
  cell.memory += working_memory(first_stage);
  cell.operations += operations_of(first_stage);
}

void check_for_functions(const Config& config, const CellDesign& design, const CellShape& shape,
                         const Study& study, WarningLog& log) {
  if (config.functions.methods.empty()) return;
  if (config.has_default_methods && !study.methods.empty() &&
      shape.controls() + shape.focus_columns() >= shape.rows)
    throw TooManyControls();
  if (config.compiled) require_data_set_fits(shape);
  if (!design.custom || design.custom->regression.sampling.subset.empty()) return;
  log.add("the subset applies to least squares alone; the user's own methods get all rows");
}

/// The study's last cell, which has its samplers.
void complete_cell(const Config& config, const CellDesign& design, bool fits, WarningLog& log,
                   Study& study) {
  CellInfo& info = study.manifest.cells.back();
  CellPlan& cell = study.cells.back();
  const std::unique_ptr<Sampler> sampler = cell.make_sampler();
  if (design.custom && fits && !config.is_generated()) {
    const auto least = least_custom_shape(*design.custom, design.parameters, config.settings.seed);
    if (least) check_size(*least, 1, study);
  }
  const CellShape shape = sampler->shape();
  check_for_functions(config, design, shape, study, log);
  require_reusable_controls(shape, config);
  if (fits) plan_fits(shape, *sampler, log, study);
  cell.memory += shape.bytes + cell.sample_bytes;
  cell.fixed_controls = shape.fixed_controls;
  cell.coefficients = shape.coefficients;

  info.rows = shape.rows - shape.weightless_rows;
  info.controls = shape.controls() - shape.weightless_controls;
  info.varying_truth = shape.varying_truth;
  info.clusters = shape.clusters;
  info.generated = config.is_generated();
  info.instrumented = shape.has_instruments;
  set_targets(study, shape.targets);
  Json identity = design_identity(config, design);
  if (shape.weight_ratio > kWideWeightRatio && any_needs(study.methods, &Needs::hadamard))
    identity.push_back(kMended);
  // A function may name other targets, or give another kind of truth, with its code unchanged.
  if (info.generated) identity.push_back(Json::array({info.focus, info.truth, info.varying_truth}));
  identify_cell(study, std::move(identity),
                fits && shape.focus_columns() > 1
                    ? Replicator(study).first_fit(study.cells.size() - 1)
                    : std::nullopt);
}

/// A sample that cannot be fitted may be a rare one, so a few are tried.
void complete_generated_cell(const Config& config, const CellDesign& design, bool fits,
                             const std::shared_ptr<WarningLog>& log, Study& study) {
  constexpr Count kMostTried = 5;
  for (Count next = 0;;) {
    CellPlan& cell = study.cells.back() = start_cell(config, design);
    study.manifest.cells.back() = {
        .fingerprint = "", .place = study.manifest.cells.back().place, .truth = {}};
    CustomDefinition custom = design.custom.value();
    Parameters parameters = design.parameters;
    const auto use_sample = [&] {
      cell.make_sampler = [=] {
        return fits ? make_custom_design(custom, parameters, 0, log)
                    : make_unfitted_design(custom, parameters, log);
      };
    };
    try {
      take_first_sample(config.functions, fits, next, custom, parameters, cell);
      use_sample();
      complete_cell(config, design, fits, *log, study);
    } catch (const InputError&) {
      if (next >= kMostTried) throw;
      continue;
    }
    // From now on, one row of the sample tells enough.
    std::shared_ptr<const DataFile>& file = custom.data.value().file;
    file = std::make_shared<const DataFile>(
        DataFile{file->table.rows_at(std::array<Index, 1>{}), file->names, {}, {}});
    return use_sample();
  }
}

}  // namespace

void add_cell(const Config& config, bool fits, const std::shared_ptr<WarningLog>& log,
              Study& study) {
  const CellDesign design = design_at(config, study.manifest.cells.back().place);
  for (const std::string& doubt : design.doubts) log->add(doubt);
  study.cells.push_back(start_cell(config, design));
  if (config.is_generated()) return complete_generated_cell(config, design, fits, log, study);
  plan_sampler(config, design, log, study.cells.back());
  complete_cell(config, design, fits, *log, study);
}

CellPlan plan_samples(const Config& config) {
  const CellDesign design =
      design_at(config, std::vector<std::size_t>(config.settings.grid.size()));
  CellPlan cell = start_cell(config, design);
  if (!config.is_generated()) plan_sampler(config, design, std::make_shared<WarningLog>(), cell);
  return cell;
}

}  // namespace mcsim
