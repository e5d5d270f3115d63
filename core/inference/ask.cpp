// Runs a chosen method: on its clusters, with its degrees of freedom, and with its fallback.

#include <fmt/format.h>

#include <cmath>

#include "core/inference/chosen_method.hpp"
#include "core/inference/distributions.hpp"
#include "core/inference/targets.hpp"

namespace mcsim {
namespace {

void make_blank(const Eigen::VectorXd& of_fit, const Question& question, Answer& answer) {
  answer.findings.resize(question.targets.size());
  answer.draws = answer.leverage_draws = 0;
  answer.warning.clear();
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    const Target& target = question.targets[t];
    Finding& finding = answer.findings[t];
    finding.status = Status::ok;
    finding.reason.clear();
    finding.estimate = target.joint() ? 0 : value_of(target, of_fit);
    finding.variance = std::nan("");
    finding.dof = kNormalDof;
    finding.wald = {};
    finding.wald_scale = 1;
    finding.p.clear();
    finding.set.clear();
    finding.leverage_error = 0;
  }
}

bool is_complete(const Finding& finding, const Target& target, const Question& question,
                 const Fields& fields) {
  if (fields.p) {
    return finding.p.size() == 1 + question.shifts.size() &&
           std::ranges::all_of(finding.p, [](double p) { return p >= 0 && p <= 1; }) &&
           std::isfinite(finding.estimate);
  }
  if (!(finding.dof > 0)) return false;
  return target.joint() ? finding.wald.constant >= 0
                        : std::isfinite(finding.variance) && std::isfinite(finding.estimate) &&
                              (fields.dof || question.dof || finding.dof == kNormalDof);
}

/// A user's method could otherwise give a wrong number silently.
void require_complete(const Method& method, const Eigen::VectorXd& of_fit, const Question& question,
                      const Answer& answer) {
  for (std::size_t t = 0; t < question.targets.size(); ++t) {
    const Target& target = question.targets[t];
    const Finding& finding = answer.findings.at(t);
    if (finding.status == Status::undefined) continue;
    const bool hides_estimate = !method.fields.estimate &&
                                target.kind == Target::Kind::coefficient &&
                                finding.estimate != of_fit[target.column];
    if (!hides_estimate && is_complete(finding, target, question, method.fields)) continue;
    throw std::logic_error(fmt::format(
        "the method '{}' did not fill its finding for '{}' as its Fields say: with a finite "
        "variance or with a p-value for each null, and with an estimate or positive degrees of "
        "freedom only if it declares them",
        method.name, target.name));
  }
}

bool is_negative(const Finding& finding, const Target& target) {
  return target.joint() ? std::isinf(finding.wald.constant) : finding.variance < 0;
}

/// The fallback takes over each target that calls for it and that it can answer.
void let_fallback_stand_in(const ChosenMethod& chosen, const Fit& fit, const Question& question,
                           Answer& answer) {
  std::optional<Answer> other;
  std::vector<Index> replaced;
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    const Target& target = question.targets[t];
    Finding& finding = answer.findings[t];
    const bool negative = finding.status == Status::ok && is_negative(finding, target) &&
                          chosen.on_negative == OnNegative::fall_back;
    // The implied test is of the covariance that the coefficients have.
    if (!negative && (finding.status != Status::undefined || (target.implied && replaced.empty())))
      continue;
    if (!other) chosen.fallback->ask(fit, question, other.emplace());
    if (t >= other->findings.size()) continue;
    const Status theirs = other->findings[t].status;
    if (theirs == Status::undefined || theirs == Status::negative_dropped) {
      if (negative) finding.status = Status::negative_dropped;
      continue;
    }
    const std::string reason = fmt::format("{} stands in, since {}", chosen.fallback->name,
                                           negative ? "it is negative" : finding.reason);
    finding = std::move(other->findings[t]);
    answer.leverage_draws = std::max(answer.leverage_draws, other->leverage_draws);
    finding.status = negative ? Status::negative_replaced : Status::fallback;
    finding.reason = reason;
    if (target.kind == Target::Kind::coefficient && !contains(replaced, target.column))
      replaced.push_back(target.column);
  }
  if (other && std::ssize(replaced) == fit.estimate().size()) {
    answer.covariance.swap(other->covariance);
    return;
  }
  // Two coefficients with variances by different methods have no covariance.
  for (const Index j : replaced) {
    if (answer.covariance.rows() != fit.estimate().size()) break;
    answer.covariance.row(j).setConstant(std::nan(""));
    answer.covariance.col(j).setConstant(std::nan(""));
  }
}

void ask_on(const ChosenMethod& chosen, const Fit& fit, Question& question, Answer& answer) {
  const Method& method = chosen.method;
  if (method.needs.resampling && question.targets.back().implied)
    question.targets = question.targets.first(question.targets.size() - 1);
  question.arguments = method.arguments;
  if (chosen.dof && !question.dof) question.dof = chosen.dof(fit, question);
  const Eigen::VectorXd& of_fit = fit.estimate();
  make_blank(of_fit, question, answer);
  if (question.dof && !(*question.dof > 0))
    return answer.set_undefined("its degrees of freedom are not positive");
  if (const std::string why = chosen.objection(fit.has_instruments()); !why.empty()) {
    answer.set_undefined(why);
  } else if (!fit.has_exact_leverages() && method.needs.reads == Needs::Reads::entries) {
    answer.set_undefined(needs_factor(method.needs.instruments       ? "UJIVE or 2SLS"
                                      : chosen.allows_for_clusters() ? "CR1 or WCR"
                                                                     : "HC2, HC3 or HCAc"));
  } else {
    method.run(Context(fit), question, answer);
  }
  require_complete(method, of_fit, question, answer);
  for (std::size_t t = 0; question.dof && t < answer.findings.size(); ++t) {
    answer.findings[t].dof = *question.dof;
    answer.findings[t].wald_scale = 1;
  }
  if (chosen.fallback) let_fallback_stand_in(chosen, fit, question, answer);
  if (chosen.on_negative != OnNegative::drop) return;
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    Finding& finding = answer.findings[t];
    if (finding.status != Status::undefined && is_negative(finding, question.targets[t]))
      finding.status = Status::negative_dropped;
  }
}

}  // namespace

void ChosenMethod::ask(const Fit& fit, Question question, Answer& answer) const {
  if (clusters.empty()) return ask_on(*this, fit, question, answer);
  ask_on(*this, Context(fit).clustered_by(clusters), question, answer);
}

}  // namespace mcsim
