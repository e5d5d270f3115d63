// WCR, and the WCR-S of MacKinnon, Nielsen and Webb (2023), which first replaces each cluster's
// restricted residuals by those that it has when it is left out of the restricted fit.

#include <utility>

#include "core/bootstrap/bootstrap_base.hpp"
#include "core/bootstrap/bootstrap_test.hpp"
#include "core/bootstrap/joint_bootstrap.hpp"
#include "core/bootstrap/methods.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/clustering.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

/// The columns that bootstrap_draws() takes. For WCR-S, R_gg = F_gg + a_g a_g' / (a'a), and a_g is
/// in the range of F_gg; so with w = F_gg^+ a_g,
///
///     R_gg^+ x = F_gg^+ x - w (w'x) / (a'a + w'a_g).
Eigen::MatrixXd restricted_parts(const Fit& fit, Index j, double se,
                                 const Eigen::VectorXd& left_out_residuals) {
  const Eigen::VectorXd a = fit.weights().col(j);
  const double length = a.squaredNorm();
  Eigen::MatrixXd parts(fit.rows(), 3);
  parts.col(0) = a;
  parts.col(1) = fit.residuals() / se;
  parts.col(2) = a / length;
  if (left_out_residuals.size() == 0) return parts;
  const Partition& clusters = Context(fit).clustering().one_way();
  const Eigen::ArrayXd w = leave_out_weights(fit).inverse.col(j);
  const Eigen::MatrixXd products = clusters.totals(parts, w);
  for (Index i = 0; i < fit.rows(); ++i) {
    const int g = clusters.numbers()[i];
    parts(i, 2) = w[i] / (length + products(g, 0));
    parts(i, 1) = left_out_residuals[i] / se - parts(i, 2) * products(g, 1);
  }
  return parts;
}

/// The wild bootstrap's work on one question. All its targets have the same signs.
class WildRun {
 public:
  WildRun(const Context& context, const Question& question, bool leaves_out)
      : context_(context),
        question_(question),
        plan_{clusters_or_rows(context.fit()), static_cast<Index>(question.number("draws")),
              question.seed,
              static_cast<SignLaw>(match_name(question.text("signs"), sign_law_names()).value())},
        leaves_out_(leaves_out) {}

  [[nodiscard]] Index draws() const { return plan_.draws(); }

  void find(const Target& target, Finding& finding) {
    const Aim aim(context_, target);
    std::string obstacle = bootstrap_base(aim).obstacle(aim, target);
    if (obstacle.empty())
      obstacle = target.joint() ? test_jointly(aim, target, finding) : test(aim, target, finding);
    if (!obstacle.empty()) finding.set_undefined(std::move(obstacle));
  }

 private:
  // These return an obstacle, or nothing.
  const std::string& find_left_out() {
    if (leaves_out_ && left_out_.size() == 0 && obstacle_to_left_out_.empty()) {
      const Fit& fit = context_.fit();
      left_out_ = leave_out_images(fit, fit.residuals().matrix(), obstacle_to_left_out_);
    }
    return obstacle_to_left_out_;
  }

  std::string test(const Aim& aim, const Target& target, Finding& finding) {
    const double se = std::sqrt(bootstrap_base(aim).variances[aim.column]);
    const ScoreMap* map = ScoreMap::of(aim.fit, aim.column, leaves_out_, plan_);
    if (map == nullptr && !find_left_out().empty()) return obstacle_to_left_out_;
    BootstrapDraws draws =
        map != nullptr
            ? bootstrap_draws(*map, aim.fit.residuals() / se, plan_)
            : bootstrap_draws(aim.fit, restricted_parts(aim.fit, aim.column, se, left_out_), plan_);
    if (!draws.obstacle.empty()) return draws.obstacle;
    const BootstrapTest test(finding.estimate, se, std::move(draws));
    finding.p.push_back(test.p(target.null[0]));
    for (const double shift : question_.shifts) finding.p.push_back(test.p(target.null[0] + shift));
    finding.set.push_back(test.interval(question_.alpha));
    return "";
  }

  std::string test_jointly(const Aim& aim, const Target& target, Finding& finding) {
    if (!find_left_out().empty()) return obstacle_to_left_out_;
    const Eigen::MatrixXd& scores = bootstrap_base(aim).scores;
    const Eigen::MatrixXd covariance = scores.transpose() * scores;
    for (std::size_t k = 0; k <= question_.shifts.size(); ++k) {
      const double shift = k == 0 ? 0 : question_.shifts[k - 1];
      const Eigen::VectorXd error = aim.error(target) - shift * aim.step();
      const double statistic = orthonormal_wald_curve(covariance, error, aim.step()).constant;
      if (k == 0) finding.wald.constant = statistic;
      const auto [p, obstacle] = joint_wild_bootstrap(aim.fit, error, statistic, left_out_, plan_);
      if (!obstacle.empty()) return obstacle;
      finding.p.push_back(p);
    }
    return "";
  }

  const Context& context_;
  const Question& question_;
  SignPlan plan_;
  bool leaves_out_;
  Eigen::VectorXd left_out_;
  std::string obstacle_to_left_out_;
};

}  // namespace

Method wild_bootstrap_method(std::string name, std::string summary, bool leaves_out) {
  const auto run = [leaves_out](const Context& context, const Question& question, Answer& answer) {
    WildRun wild(context, question, leaves_out);
    for (std::size_t t = 0; t < question.targets.size(); ++t)
      wild.find(question.targets[t], answer.findings[t]);
    answer.draws = wild.draws();
  };
  return {std::move(name),
          std::move(summary),
          run,
          {.variance = false, .p = true},
          {.leverages = false,
           .few_controls = true,
           .one_way = true,
           .resampling = true,
           .reads = leaves_out ? Needs::Reads::entries : Needs::Reads::products},
          {draws_argument(), {"signs", sign_law_names()[0], sign_law_names()}}};
}

}  // namespace mcsim
