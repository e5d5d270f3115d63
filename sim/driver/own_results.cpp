#include "sim/driver/own_results.hpp"

namespace mcsim {
namespace {

OwnResult single_result(const Inference& result, Index j, double least_squares) {
  const std::optional<Interval>& interval = result.intervals[j];
  OwnResult own{.estimate = result.estimate.size() > 0 ? result.estimate[j] : least_squares};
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

}  // namespace

OwnFit::Results OwnFit::results_of(const ChosenMethod& chosen, double level,
                                   Names* warnings) const {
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
  for (const ChosenMethod& chosen : options_.methods) {
    monitor.throw_if_cancelled();
    record.kinds.push_back(chosen.method.name);
    for (auto& [target, own] : results_of(chosen, options_.alpha, &warnings))
      record.results[target].push_back(std::move(own));
  }
  return warnings;
}

void OwnFit::record_intervals(Summary& summary) const {
  Manifest& manifest = summary.manifest;
  for (std::size_t e = 0; e < options_.methods.size(); ++e) {
    const ChosenMethod& chosen = options_.methods[e];
    if (!chosen.method.fields.p) continue;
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
      const Results results = results_of(chosen, level, nullptr);
      for (const std::string& target : targets) {
        const OwnResult& own = results.at(target);
        manifest.audit.results[target][e].intervals.push_back({level, own.low, own.high});
      }
    }
  }
}

}  // namespace mcsim
