#include "sim/base/keys.hpp"
#include "sim/designs/audit.hpp"
#include "sim/driver/cell_checks.hpp"
#include "sim/driver/plan_parts.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim {
namespace {

constexpr Count kAuditBatch = 8;  // one outcome for each vector lane

GridAxis axis_of_cases(const std::string& name, const Names& labels) {
  GridAxis axis{.name = name,
                .values = std::vector<double>(labels.size()),
                .labels = labels,
                .categorical = true};
  std::iota(axis.values.begin(), axis.values.end(), 1.0);
  return axis;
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

bool has_extreme_leverage(const Fit& fit) {
  return (fit.f() > 0 && fit.f() < 1 / kWideWeightRatio).any();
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

}  // namespace

Study plan_audit(const FittedModel& model, const Settings& settings,
                 const std::vector<ChosenMethod>& methods, Json identity) {
  const Fit& fit = model.fit;
  const Names& focus = model.focus;
  require_few_targets(focus.size(), 0);
  Study study = start_study(settings, methods);
  Manifest& manifest = study.manifest;
  manifest.is_audit = true;
  if (any_needs(methods, &Needs::hadamard) && has_extreme_leverage(fit))
    identity.push_back(kMended);
  const std::vector<ErrorPattern>& patterns = error_patterns(fit.clusters() > 0);
  for (const ErrorPattern& pattern : patterns) {
    manifest.audit.meanings.push_back(pattern.meaning);
    manifest.audit.gists.push_back(pattern.gist);
  }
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

}  // namespace mcsim
