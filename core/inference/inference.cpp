#include "core/inference/inference.hpp"

#include <fmt/format.h>

#include "core/fit/clustering.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/symmetric.hpp"
#include "core/inference/test_result.hpp"

namespace mcsim {
namespace {

constexpr double kNoNumber = std::numeric_limits<double>::quiet_NaN();

bool is_zero_but_for_rounding(double variance, const Fit& fit, const Target& target) {
  constexpr double kShareOfClassical = 1e-9;  // a hundred times the tolerance of HCK's solver
  return std::abs(variance) <= kShareOfClassical * residual_variance(fit) *
                                   (fit.weights() * target.weights.transpose()).squaredNorm();
}

std::string why_negative(const ChosenMethod& chosen, const Fit& fit) {
  const Needs& needs = chosen.method.needs;
  const bool is_two_way = (chosen.clusters.empty() ? Context(fit).clustering().dimensions().size()
                                                   : chosen.clusters.size()) > 1;
  if (is_two_way && (needs.clusters || needs.follows_clusters)) {
    return "the two-way sum takes off the variance clustered on the pairs, which here exceeds the "
           "other two; cluster in each dimension alone, and report the larger standard error";
  }
  if (chosen.method.fields.estimate) return "the method gave a variance below zero; use another";
  if (!needs.clusters) {
    return fmt::format(
        "it estimates each row's variance separately, and here the negative ones outweigh the "
        "rest; use {}HC3, which is conservative",
        needs.outcome_level ? "HCAc, or " : "");
  }
  return fmt::format(
      "it estimates each cluster's part separately, and here the negative ones outweigh the rest; "
      "use {}CR3, which is conservative",
      needs.outcome_level ? "LCOCc, or " : "");
}

/// Builds one Inference.
class Inferrer {
 public:
  Inferrer(const ChosenMethod& chosen, const Fit& fit, const Question& question,
           const Answer& answer, const TargetGroup& group)
      : chosen_(chosen),
        fit_(fit),
        question_(question),
        answer_(answer),
        group_(group),
        fields_(chosen.fields()),
        level_(question.alpha) {}

  Inference run() {
    const Index count = std::ssize(group_.singles);
    result_ = {.name = chosen_.name,
               .is_bootstrap = fields_.p,
               .ignores_clusters = fit_.clusters() > 0 && !chosen_.allows_for_clusters()};
    result_.resamples = chosen_.method.needs.resampling;
    result_.has_estimate = !fields_.test_only;
    result_.intervals.resize(count);
    result_.reasons.resize(count);
    if (fields_.p) result_.sets.resize(count);
    if (fields_.estimate) result_.estimate.setConstant(count, kNoNumber);
    if (fields_.variance) {
      result_.variance.covariance =
          symmetric_from(count, [&](Index j, Index k) { return covariance_of(j, k); });
      if (fields_.dof) result_.variance.dof.setConstant(count, kNoNumber);
    }
    result_.leverage_draws = answer_.leverage_draws;
    if (answer_.leverage_draws > 0) result_.variance.leverage_error.setConstant(count, kNoNumber);
    for (Index j = 0; j < count; ++j) add_single(j);
    // A method that follows the clusters has degrees of freedom only where there are some.
    if (chosen_.method.needs.follows_clusters && !result_.variance.dof.array().isFinite().any())
      result_.variance.dof.resize(0);
    settle_status();
    if (group_.joint) add_joint(*group_.joint);
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Target& target(Index j) const { return question_.targets[group_.singles[j]]; }
  [[nodiscard]] const Finding& finding(Index j) const {
    return answer_.findings[group_.singles[j]];
  }

  /// NaN if it rests on a coefficient that has no variance.
  [[nodiscard]] double covariance_of(Index j, Index k) const {
    if (finding(j).status == Status::undefined || finding(k).status == Status::undefined)
      return kNoNumber;
    if (j == k) return finding(j).variance;
    if (answer_.covariance.rows() != fit_.estimate().size()) return kNoNumber;
    double sum = 0;
    for (const Index a : columns_in(target(j).weights)) {
      for (const Index b : columns_in(target(k).weights)) {
        // The coefficients are the first targets.
        if (answer_.findings[a].status == Status::undefined ||
            answer_.findings[b].status == Status::undefined)
          return kNoNumber;
        sum += target(j).weights(0, a) * answer_.covariance(a, b) * target(k).weights(0, b);
      }
    }
    return sum;
  }

  void add_single(Index j) {
    const Finding& found = finding(j);
    result_.reasons[j] = found.reason;
    if (found.status == Status::undefined) return;
    if (fields_.estimate) result_.estimate[j] = found.estimate;
    if (fields_.p) {
      const auto [low, high] = hull_of(result_.sets[j] = found.set);
      result_.intervals[j] = {kNoNumber, low, high, found.p[0]};
      return;
    }
    if (fields_.dof) result_.variance.dof[j] = found.dof;
    if (answer_.leverage_draws > 0) result_.variance.leverage_error[j] = found.leverage_error;
    double& variance = result_.variance.covariance(j, j);
    if (variance < 0 && !chosen_.needs(&Needs::clusters) && !fields_.estimate &&
        is_zero_but_for_rounding(variance, fit_, target(j)))
      variance = 0;
    if (variance < 0) {
      result_.reasons[j] = why_negative(chosen_, fit_);
      return;
    }
    const double error = found.estimate - target(j).null[0];
    const TestResult test = TestResult::of_coefficient(error, variance, found.dof);
    const double margin = test.margin(level_);
    result_.intervals[j] = {test.se, found.estimate - margin, found.estimate + margin,
                            error == 0 ? 1 : test.p()};
  }

  /// The gravest of the coefficients' troubles names the status.
  void settle_status() {
    const auto name_if_any = [&](const char* status, const auto& concerns) {
      for (Index j = std::ssize(group_.singles); j-- > 0;) {
        if (!concerns(j)) continue;
        result_.status = status;
        result_.reason = result_.reasons[j];
      }
    };
    const auto is_undefined = [&](Index j) { return finding(j).status == Status::undefined; };
    name_if_any("fallback", [&](Index j) { return !result_.reasons[j].empty(); });
    name_if_any("negative", [&](Index j) { return !result_.intervals[j]; });
    name_if_any("partial", is_undefined);
    if (std::ranges::any_of(group_.singles, [&](std::size_t t) {
          return answer_.findings[t].status != Status::undefined;
        })) {
      result_.draws = answer_.draws;
      result_.warning = answer_.warning;
      return;
    }
    result_.status = "undefined";
    result_.leverage_draws = 0;
    result_.variance = Variance::undefined(fields_.variance ? result_.reason : "");
  }

  void add_joint(std::size_t place) {
    if (result_.status == "undefined") return;
    if (place >= answer_.findings.size()) {
      result_.wald_reason = "a bootstrap has no joint test but those that are named; name it";
      return;
    }
    const Finding& found = answer_.findings[place];
    const Index q = question_.targets[place].weights.rows();
    const double statistic = found.wald.constant;
    if (found.status == Status::undefined) {
      result_.wald_reason = found.reason;
    } else if (fields_.p) {
      result_.wald = {std::isinf(statistic) ? kNoNumber : statistic, found.p[0], kNoNumber,
                      kNormalDof};
    } else if (std::isfinite(statistic)) {
      const double scaled = found.wald_scale * statistic;
      result_.wald = {statistic, TestResult::joint(scaled, q, found.dof).p(),
                      scaled / static_cast<double>(q), found.dof};
    }
  }

  const ChosenMethod& chosen_;
  const Fit& fit_;
  const Question& question_;
  const Answer& answer_;
  const TargetGroup& group_;
  Fields fields_;
  Level level_;
  Inference result_;
};

Targets against_zero(const Fit& fit) {
  Names names;
  for (Index j = 0; j < fit.estimate().size(); ++j) names.push_back(Context(fit).describe(j));
  return Targets::of_focus(names, std::vector<double>(names.size()));
}

}  // namespace

TargetGroup focus_group(const Targets& targets) {
  TargetGroup group{std::vector<std::size_t>(targets.all()[0].weights.cols())};
  std::iota(group.singles.begin(), group.singles.end(), 0);
  if (targets.all().back().implied) group.joint = targets.all().size() - 1;
  return group;
}

Inference inference_of(const ChosenMethod& chosen, const Fit& fit, const Question& question,
                       const Answer& answer, const TargetGroup& group) {
  return Inferrer(chosen, fit, question, answer, group).run();
}

Inference infer(const ChosenMethod& chosen, const Fit& fit, double alpha, std::uint64_t seed,
                bool with_joint_test) {
  const Targets targets = against_zero(fit);
  TargetGroup group = focus_group(targets);
  if (!with_joint_test) group.joint.reset();
  const Question question{
      .targets = with_joint_test ? targets.all() : targets.singles(), .alpha = alpha, .seed = seed};
  Answer answer;
  chosen.ask(fit, question, answer);
  return inference_of(chosen, fit, question, answer, group);
}

Variance variance_by(const ChosenMethod& chosen, const Fit& fit) {
  const Targets targets = against_zero(fit);
  Answer answer;
  chosen.ask(fit, {targets.singles()}, answer);
  const Index r = fit.estimate().size();
  Variance variance{std::move(answer.covariance), Eigen::VectorXd(chosen.fields().dof ? r : 0)};
  if (variance.covariance.rows() != r) variance.covariance.setConstant(r, r, kNoNumber);
  if (answer.leverage_draws > 0) variance.leverage_error.resize(r);
  for (Index j = 0; j < r; ++j) {
    const Finding& finding = answer.findings[j];
    if (finding.status == Status::undefined) return Variance::undefined(finding.reason);
    variance.covariance(j, j) = finding.variance;
    if (variance.dof.size() > 0) variance.dof[j] = finding.dof;
    if (answer.leverage_draws > 0) variance.leverage_error[j] = finding.leverage_error;
  }
  return variance;
}

}  // namespace mcsim
