#include "core/inference/covariance_method.hpp"

#include <fmt/format.h>

#include "core/clusters/cluster_dof.hpp"
#include "core/fit/sketched_leverages.hpp"
#include "core/inference/aim.hpp"
#include "core/inference/distributions.hpp"
#include "core/inference/targets.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

// Pustejovsky and Tipton (2018): the statistic times (eta - q + 1) / (eta q) is F(q, eta - q + 1).
void refer_to_hotelling(const Fit& orthonormal, Finding& finding) {
  constexpr double kRoundingOfEta = 1e-9;
  const auto& [values, obstacle] = hotelling_dof(orthonormal);
  if (!obstacle.empty()) return finding.set_undefined(obstacle);
  const double eta = values[0];
  const Index q = orthonormal.estimate().size();
  finding.dof = eta - static_cast<double>(q - 1);
  finding.wald_scale = finding.dof / eta;
  if (finding.dof > kRoundingOfEta * eta) return;
  finding.set_undefined(fmt::format(
      "its {:.3g} degrees of freedom are too few for {} coefficients; test fewer at once", eta, q));
}

void read_column(const Covariance& covariance, Index j, Finding& finding) {
  if (const std::string& why = covariance.obstacles.of(j); !why.empty())
    return finding.set_undefined(why);
  finding.variance = covariance.matrix(j, j);
  if (covariance.dof.size() > 0) finding.dof = covariance.dof[j];
  if (covariance.leverage_error.size() > 0) finding.leverage_error = covariance.leverage_error[j];
}

/// One rule's work on one question.
class RuleRun {
 public:
  RuleRun(const CovarianceRule& rule, std::string_view name, const Context& context,
          const Question& question)
      : rule_(rule),
        name_(name),
        context_(context),
        question_(question),
        whole_(checked(context.fit())) {}

  void find(const Target& target, Finding& finding) const {
    if (target.kind == Target::Kind::coefficient)
      return read_column(whole_, target.column, finding);
    if (const std::string why =
            target.implied ? whole_.obstacles.first() : whole_.obstacles.general;
        !why.empty())
      return finding.set_undefined(why);
    if (needs_no_view(target)) {
      find_from_covariance(target, context_.fit().estimate(), {whole_.matrix, whole_.dof}, finding);
      if (target.joint()) finding.dof = kNormalDof;
    } else if (target.joint()) {
      test_jointly(target, finding);
    } else {
      read_column(checked(Aim(context_, target).fit), 0, finding);
    }
  }

  /// Its memory goes round, so that a study's draw allocates none.
  void hand_over(Answer& answer) {
    if (whole_.leverage_error.size() > 0)
      answer.leverage_draws = SketchedLeverages::of(context_.fit()).draws();
    answer.covariance.swap(whole_.matrix);
    context_.recycle(whole_.matrix);
  }

 private:
  [[nodiscard]] bool needs_no_view(const Target& target) const {
    if (target.joint() && question_.well_conditioned && !rule_.clustered) return true;
    return !rule_.takes_any_view &&
           !(target.joint() && target.weights.rows() == target.weights.cols());
  }

  /// A covariance that is not finite becomes undefined.
  [[nodiscard]] Covariance checked(const Fit& fit) const {
    Covariance result = rule_.compute(fit);
    if (result.obstacles.leave_nothing()) return result;
    const Index r = fit.estimate().size();
    bool is_sound = result.matrix.rows() == r && result.matrix.cols() == r &&
                    result.dof.size() == (rule_.reports_dof ? r : 0);
    for (Index j = 0; is_sound && j < result.dof.size(); ++j)
      is_sound = result.dof[j] > 0 || !result.obstacles.of(j).empty();
    if (!is_sound) {
      throw std::logic_error(fmt::format(
          "the estimator '{0}' must return a {1} x {1} covariance, with {1} positive degrees of "
          "freedom if and only if it sets reports_dof",
          name_, r));
    }
    if (!result.matrix.allFinite()) {
      result.obstacles.general =
          "its value is beyond the range of floating point; rescale the data, or use HC2";
    }
    return result;
  }

  void test_jointly(const Target& target, Finding& finding) const {
    const Aim aim(context_, target);
    const Covariance covariance = checked(aim.fit);
    const std::string obstacle = covariance.obstacles.first();
    if (rule_.clustered) {
      const std::string singular =
          obstacle_of_rank(aim.fit, obstacle.empty() ? covariance.matrix : Eigen::MatrixXd());
      // With every coefficient defined, a direction without a variance means a singular matrix.
      if (!singular.empty())
        return finding.set_undefined(obstacle.empty() || target.implied ? singular : obstacle);
    } else if (!obstacle.empty()) {
      if (!target.implied) finding.set_undefined(obstacle);
      return;
    }
    finding.wald = orthonormal_wald_curve(covariance.matrix, aim.error(target), aim.step());
    if (question_.dof) return;
    if (rule_.joint_law == JointLaw::f) finding.dof = covariance.dof[0];
    if (rule_.joint_law == JointLaw::hotelling) refer_to_hotelling(aim.fit, finding);
  }

  const CovarianceRule& rule_;
  std::string_view name_;
  const Context& context_;
  const Question& question_;
  Covariance whole_;
};

}  // namespace

void answer_by_rule(const CovarianceRule& rule, std::string_view name, const Context& context,
                    const Question& question, Answer& answer) {
  RuleRun run(rule, name, context, question);
  for (std::size_t t = 0; t < answer.findings.size(); ++t)
    run.find(question.targets[t], answer.findings[t]);
  run.hand_over(answer);
}

Method covariance_method(const std::string& name, std::string summary, CovarianceRule rule,
                         Needs needs) {
  rule.clustered = needs.clusters;
  const Fields fields{.dof = rule.reports_dof};
  return {name, std::move(summary),
          [name, rule = std::move(rule)](const Context& context, const Question& question,
                                         Answer& answer) {
            answer_by_rule(rule, name, context, question, answer);
          },
          fields, needs};
}

Method method_of(Estimator estimator) {
  Method method = covariance_method(estimator.name, std::move(estimator.summary),
                                    {.compute = std::move(estimator.rule),
                                     .reports_dof = estimator.reports_dof,
                                     .takes_any_view = false},
                                    {});
  method.version = estimator.version;
  return method;
}

void find_from_covariance(const Target& target, const Eigen::VectorXd& estimate,
                          const Variance& variance, Finding& finding) {
  const Eigen::MatrixXd& l = target.weights;
  const Eigen::MatrixXd covariance = l * variance.covariance * l.transpose();
  if (variance.dof.size() > 0) finding.dof = variance.dof(columns_in(l)).minCoeff();
  if (target.joint()) {
    finding.wald =
        wald_curve(covariance, l * estimate - target.null, Eigen::VectorXd::Ones(l.rows()));
  } else {
    finding.estimate = value_of(target, estimate);
    finding.variance = covariance(0, 0);
  }
}

}  // namespace mcsim
