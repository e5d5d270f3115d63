#include "sim/driver/own_results.hpp"

#include "core/inference/test_result.hpp"
#include "sim/driver/function_calls.hpp"

namespace mcsim {
namespace {

OwnResult single_result(const Inference& result, Index j, double of_fit) {
  const std::optional<Interval>& interval = result.intervals[j];
  OwnResult own{.estimate = estimate_of(result, j, of_fit)};
  if (!interval || interval->se == 0) {
    own.reason = interval ? "its variance is zero" : result.reasons[j];
    return own;
  }
  if (result.variance.dof.size() > 0) own.dof = result.variance.dof[j];
  std::tie(own.se, own.low, own.high, own.p) =
      std::tie(interval->se, interval->low, interval->high, interval->p);
  return own;
}

OwnResult joint_result(const Inference& result) {
  if (result.wald) return {.p = result.wald->p};
  return {.reason = !result.wald_reason.empty() ? result.wald_reason
                    : !result.reason.empty()    ? result.reason
                                                : "its covariance is not positive definite"};
}

OwnResult function_result(const Finding& finding, const Target& target, ResultForm form,
                          double alpha) {
  if (finding.status == Status::undefined) return {.reason = finding.reason};
  if (target.joint()) {
    if (std::isinf(finding.wald.constant))
      return {.reason = "its covariance is not positive definite"};
    return {.p = TestResult::joint(finding.wald.constant, target.weights.rows(), finding.dof).p()};
  }
  OwnResult own;
  if (form.estimate || form.has_variance()) own.estimate = finding.estimate;
  if (!form.has_variance()) {
    if (form.has_p()) own.p = finding.p[0];
    if (!form.has_p()) own.reason = "it gives no p-value";
    std::tie(own.low, own.high) = hull_of(finding.set);
  } else if (finding.variance > 0) {
    Level level(alpha);
    const TestResult test =
        TestResult::of_coefficient(own.estimate - target.null[0], finding.variance, finding.dof);
    const double margin = test.margin(level);
    own = {"",
           own.estimate,
           test.se,
           finding.dof,
           test.p(),
           own.estimate - margin,
           own.estimate + margin};
  } else {
    own.reason = "its variance is not positive";
  }
  return own;
}

/// Under the names that an audit gives them, and with the user's own nulls.
Targets own_targets(const FittedModel& model) {
  Targets targets = Targets::of_focus(model.focus, std::vector<double>(model.focus.size()));
  for (const ModelHypothesis& hypothesis : model.hypotheses) {
    if (contains(names_of(targets.all()), hypothesis.label())) continue;
    if (hypothesis.null.size() == 1) {
      targets.add_single(hypothesis.label(), hypothesis.weights, hypothesis.null[0]);
    } else {
      targets.add_joint(hypothesis.label(), hypothesis.weights, hypothesis.null);
    }
  }
  return targets;
}

}  // namespace

OwnFit::Results OwnFit::function_results(std::size_t function, double level,
                                         Names* warnings) const {
  const Targets targets = own_targets(model_);
  const std::string& name = options_.functions.methods[function].name;
  const CalledDraw called =
      FunctionCall{options_.functions, cell_, level, {function}}.on_own_data(targets);
  const FunctionResult found =
      read_result(called.results.at(0),
                  {name, targets.all(), model_.focus, model_.fit.estimate(), forms_[function]});
  Results results;
  for (std::size_t t = 0; t < found.findings.size(); ++t) {
    const Target& target = targets.all()[t];
    results[target.name] =
        contains(cell_.testing_zero, function) && !target.null.isZero(0)
            ? OwnResult{.reason = "it tests zero, as it has no argument 'truth'"}
            : function_result(found.findings[t], target, forms_[function], level);
  }
  if (warnings != nullptr && found.failure)
    warnings->push_back(name + ", on the data themselves: " + found.failure->message);
  return results;
}

bool OwnFit::has_intervals_by_level(std::size_t method) const {
  if (method < options_.methods.size()) return options_.methods[method].method.fields.p;
  const std::size_t function = method - options_.methods.size();
  return forms_[function].has_ci() && options_.functions.methods[function].takes_alpha;
}

OwnFit::Results OwnFit::results_of(std::size_t method, double level, Names* warnings) const {
  if (method >= options_.methods.size())
    return function_results(method - options_.methods.size(), level, warnings);
  const ChosenMethod& chosen = options_.methods[method];
  const MethodResults found = results_by(chosen, model_, level, seed_);
  const Eigen::VectorXd& estimate = model_.fit.estimate();
  Results results;
  for (Index j = 0; j < estimate.size(); ++j)
    results[model_.focus[j]] = single_result(found.focus, j, estimate[j]);
  if (estimate.size() > 1) results[std::string(kImpliedJointName)] = joint_result(found.focus);
  for (std::size_t h = 0; h < found.tests.size(); ++h) {
    const ModelHypothesis& hypothesis = model_.hypotheses[h];
    results.try_emplace(hypothesis.label(),
                        hypothesis.null.size() > 1
                            ? joint_result(found.tests[h])
                            : single_result(found.tests[h], 0, (hypothesis.weights * estimate)[0]));
  }
  if (warnings != nullptr && !found.focus.warning.empty())
    warnings->push_back(chosen.name + ": " + found.focus.warning);
  return results;
}

Names OwnFit::record_results(AuditRecord& record, const Monitor& monitor) const {
  Names warnings;
  for (std::size_t e = 0; e < options_.methods.size() + forms_.size(); ++e) {
    monitor.throw_if_cancelled();
    record.kinds.emplace_back(e < options_.methods.size() ? options_.methods[e].method.name
                                                          : std::string(kFunctionType));
    for (auto& [target, own] : results_of(e, options_.alpha, &warnings))
      record.results[target].push_back(std::move(own));
  }
  return warnings;
}

void OwnFit::record_intervals(Summary& summary) const {
  Manifest& manifest = summary.manifest;
  for (std::size_t e = 0; e < manifest.settings.estimators.size(); ++e) {
    if (!has_intervals_by_level(e)) continue;
    std::map<double, Names> wanted;  // the targets, by level
    for (std::size_t j = 0; j < manifest.focus.size(); ++j) {
      const std::string& target = manifest.focus[j];
      std::vector<OwnResult::IntervalAt>& intervals = manifest.audit.results[target][e].intervals;
      intervals = {{0, -HUGE_VAL, HUGE_VAL}};
      if (const double level = summary.recommendations[j].standings[e].audited_level; level > 0)
        wanted[level].push_back(target);
      for (int step = 1; manifest.shard.of > 1 && step < kLevelSteps; ++step)
        wanted[static_cast<double>(step) / kLevelSteps].push_back(target);
    }
    for (const auto& [level, targets] : wanted) {
      const Results results = results_of(e, level, nullptr);
      for (const std::string& target : targets) {
        const OwnResult& own = results.at(target);
        manifest.audit.results[target][e].intervals.push_back({level, own.low, own.high});
      }
    }
  }
}

}  // namespace mcsim
