#include "sim/base/keys.hpp"
#include "sim/designs/instrumented_audit.hpp"
#include "sim/designs/placebo.hpp"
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

/// The focus and the hypotheses of a model. The truth is its estimates; or under the placebo zero,
/// and then only what the assignment moves is tested.
Targets audit_targets(const FittedModel& model, bool placebo) {
  const Index r = std::ssize(model.focus);
  const Eigen::VectorXd truth = placebo ? Eigen::VectorXd::Zero(r) : model.fit.estimate();
  const auto is_tested = [&](const Eigen::MatrixXd& weights) {
    return !placebo || model.assignment->columns().are_assigned(columns_in(weights));
  };
  Targets targets;
  std::vector<std::size_t> coefficients;
  for (Index j = 0; j < r; ++j) {
    const Eigen::RowVectorXd unit = Eigen::RowVectorXd::Unit(r, j);
    if (is_tested(unit)) coefficients.push_back(targets.add_single(model.focus[j], unit, truth[j]));
  }
  if (r > 1 && std::ssize(coefficients) == r)
    targets.add_joint(std::string(kImpliedJointName), coefficients, true);
  for (const ModelHypothesis& hypothesis : model.hypotheses) {
    if (contains(names_of(targets.all()), hypothesis.label()) || !is_tested(hypothesis.weights))
      continue;
    const Eigen::VectorXd values = hypothesis.weights * truth;
    if (values.size() == 1) {
      targets.add_single(hypothesis.label(), hypothesis.weights, values[0]);
    } else {
      targets.add_joint(hypothesis.label(), hypothesis.weights, values);
    }
  }
  return targets;
}

CellPlan pattern_cell(const FittedModel& model, const ErrorPattern& pattern, bool wrong_weights,
                      const Study& study) {
  return {
      .make_sampler =
          [fit = model.fit, focus = model.focus, pattern, wrong_weights] {
            return sampler_of(std::make_unique<AuditDesign>(fit, focus, pattern, wrong_weights));
          },
      .fixed_controls = true,
      .shared_regressors = model.fit,
      .batch = kAuditBatch,
      .memory = audit_memory(model.fit, study)};
}

/// The cells of an audit with instruments, which differ in the two errors' correlation too.
class InstrumentedCells {
 public:
  explicit InstrumentedCells(const Fit& fit)
      : fit_(fit), stage_(std::make_shared<TrueFirstStage>(fit)) {}

  static GridAxis axis() {
    return axis_of_cases(std::string(kCorrelationAxis), {"estimated", "0.8", "-0.8"});
  }
  [[nodiscard]] double correlation(std::size_t place) const {
    constexpr double kStrong = 0.8;
    return std::array{stage_->estimated_correlation(), kStrong, -kStrong}.at(place);
  }
  [[nodiscard]] CellPlan cell(const ErrorPattern& pattern, bool wrong_weights,
                              std::size_t place) const {
    return {.make_sampler =
                [fit = fit_, stage = stage_, pattern, wrong_weights, rho = correlation(place)] {
                  return make_instrumented_sampler(fit, stage, pattern, wrong_weights, rho);
                },
            .fixed_controls = true,
            .shared_regressors = fit_,
            .memory =
                2 * working_memory({.rows = fit_.rows(), .focus_columns = fit_.estimate().size()})};
  }

 private:
  Fit fit_;
  std::shared_ptr<const TrueFirstStage> stage_;
};

CellPlan placebo_cell(const FittedModel& model, const Study& study) {
  const bool fixed_controls = !model.assignment->changes_controls();
  ProblemSize size = Context(model.fit).annihilator().size();
  size.focus_columns = std::ssize(model.focus);
  size.draws = fixed_controls ? kAuditBatch : 1;
  size.stores_hadamard =
      any_needs(study.methods, &Needs::hadamard) && size.rows <= kMostHadamardRows;
  const bool has_blocks =
      any_needs(study.methods, &Needs::block_system) && size.rows <= kMostBlockSystemRows;
  return {
      .make_sampler =
          [assignment = model.assignment, estimate = model.fit.estimate()] {
            return make_placebo_sampler(assignment, estimate);
          },
      .fixed_controls = fixed_controls,
      .batch = size.draws,
      .memory = working_memory(size) +
                (has_blocks ? sizeof(double) * std::pow(static_cast<double>(size.rows), 2) : 0)};
}

}  // namespace

Study plan_audit(const FittedModel& model, const Settings& settings,
                 const std::vector<ChosenMethod>& methods, Json identity,
                 const OwnFunctions& functions) {
  const Fit& fit = model.fit;
  const Names& focus = model.focus;
  require_few_targets(focus.size(), 0);
  Study study = start_study(settings, methods, functions);
  Manifest& manifest = study.manifest;
  manifest.is_audit = true;
  if (any_needs(methods, &Needs::hadamard) && has_extreme_leverage(fit))
    identity.push_back(kMended);
  std::vector<ErrorPattern> patterns = error_patterns(fit.clusters() > 0);
  if (model.assignment) patterns.push_back(placebo_pattern());
  for (const ErrorPattern& pattern : patterns) {
    manifest.audit.meanings.push_back(pattern.meaning);
    manifest.audit.gists.push_back(pattern.gist);
  }
  std::vector<GridAxis>& grid =
      manifest.settings.grid = {axis_of_cases("errors", names_of(patterns))};
  const bool is_weighted = Context(fit).annihilator().factor().weighted();
  if (is_weighted) grid.push_back(axis_of_cases(std::string(kWeightsAxis), {"right", "wrong"}));
  std::optional<InstrumentedCells> instrumented;
  if (fit.has_instruments()) {
    manifest.audit.correlation = instrumented.emplace(fit).correlation(0);
    grid.push_back(InstrumentedCells::axis());
  }
  for (const std::vector<std::size_t>& place : grid_places(grid)) {
    Parameters numbers;
    for (std::size_t a = 0; a < grid.size(); ++a) numbers[grid[a].name] = grid[a].values[place[a]];
    const ErrorPattern& pattern = patterns[place[0]];
    const bool placebo = pattern.name == placebo_pattern().name;
    if (placebo) numbers[grid[0].name] = 0;  // so that a new pattern leaves its draws alone
    const bool wrong_weights = is_weighted && place[1] == 1;
    study.cells.push_back(placebo        ? placebo_cell(model, study)
                          : instrumented ? instrumented->cell(pattern, wrong_weights, place.back())
                                         : pattern_cell(model, pattern, wrong_weights, study));
    study.cells.back().identity.key = stream_key(settings.seed, numbers);
    manifest.cells.push_back({"", place, fit.rows(), fit.controls_rank(), {}});
    manifest.cells.back().clusters = fit.clusters();
    manifest.cells.back().instrumented = fit.has_instruments();
    set_targets(study, audit_targets(model, placebo));
    identify_cell(study, identity, focus.size() > 1 ? std::optional(fit) : std::nullopt);
  }
  name_only_other_foci(manifest);
  manifest.combinations.assign(manifest.focus.begin() + std::ssize(focus), manifest.focus.end());
  // One draw fills what the shared fit computes on first use, so that the threads' timings, which
  // size their blocks, leave it out.
  Replicator(study).run({0, {0, 1}, EstimatorSet().set() << methods.size()});
  return study;
}

}  // namespace mcsim
