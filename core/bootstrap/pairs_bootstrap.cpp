// The pairs bootstraps draw G clusters, or n rows, with replacement, and fit the model again. PAIRS
// compares t with t* = (b* - b) / se*, and PAIRS-SE takes the standard deviation of the b*. A
// resample that does not identify a target is left out for that target.

#include <fmt/format.h>

#include "core/bootstrap/bootstrap_base.hpp"
#include "core/bootstrap/methods.hpp"
#include "core/bootstrap/resampled_fit.hpp"
#include "core/bootstrap/signs_times_overlaps.hpp"
#include "core/cancellation.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

constexpr Needs kPairsNeeds{.leverages = false,
                            .few_controls = true,
                            .one_way = true,
                            .sample = true,
                            .resampling = true,
                            .reads = Needs::Reads::products};

/// One target's resamples. Its estimates are taken in a basis in which their weights are
/// orthonormal, so that a variance which is tiny beside the sample's own can only be rounding.
struct PairsTarget {
  std::size_t place;             ///< In the question.
  Eigen::MatrixXd directions;    ///< Among the columns of H.
  Eigen::VectorXd error;         ///< The estimate less the null.
  Eigen::VectorXd step;          ///< How far a shift of one moves the null.
  Eigen::MatrixXd covariance{};  ///< The sample's own CR1 or HC1.

  Index used = 0;
  std::vector<double> statistics{};  ///< t*, or the root of a joint test's Wald statistic.
  Eigen::VectorXd total{};           ///< Of their changes,
  Eigen::MatrixXd squares{};         ///< and of those changes' products.

  [[nodiscard]] bool is_identified(const Resample& resample) const {
    constexpr double kLostShare = 1e-6;
    return resample.lost.size() == 0 || (resample.lost * directions).norm() <= kLostShare;
  }
  [[nodiscard]] Eigen::MatrixXd covariance_in(const Resample& resample) const {
    const Eigen::MatrixXd scores = resample.scores * directions;
    return scores.transpose() * scores;
  }

  /// A resample without a variance, such as G copies of one cluster, counts as extreme.
  void add(const Resample& resample, bool studentised) {
    constexpr double kZeroShare = 1e-20;
    if (!is_identified(resample)) return;
    ++used;
    const Eigen::VectorXd change = directions.transpose() * resample.change;
    if (!studentised) {
      total += change;
      squares.noalias() += change * change.transpose();
      return;
    }
    const Eigen::MatrixXd own = covariance_in(resample);
    const double wald = own.trace() > kZeroShare * covariance.trace()
                            ? orthonormal_wald_curve(own, change, step).constant
                            : HUGE_VAL;
    statistics.push_back(std::copysign(std::sqrt(wald), change.size() == 1 ? change[0] : 1));
  }
};

/// Those that are defined. The others' findings say why not.
std::vector<PairsTarget> pairs_targets(const Context& context, const Question& question,
                                       Answer& answer) {
  std::vector<PairsTarget> targets;
  for (std::size_t t = 0; t < question.targets.size(); ++t) {
    const Target& target = question.targets[t];
    const Aim aim(context, target);
    if (std::string why = bootstrap_base(aim).obstacle(aim, target); !why.empty()) {
      answer.findings[t].set_undefined(std::move(why));
    } else if (target.joint()) {
      targets.push_back({t, aim.directions, aim.error(target), aim.step()});
    } else {
      const Eigen::MatrixXd directions = directions_of(context, target.weights);
      const Eigen::VectorXd step = Eigen::VectorXd::Constant(1, 1 / directions.norm());
      targets.push_back(
          {t, directions * step[0], step * (answer.findings[t].estimate - target.null[0]), step});
    }
  }
  return targets;
}

/// Gives the targets their resamples. Those with too few are made undefined, and removed.
void resample_targets(const Context& context, const Question& question, bool studentised,
                      std::vector<PairsTarget>& targets, Answer& answer) {
  if (targets.empty()) return;
  const auto draws = static_cast<Index>(question.number("draws"));
  const std::unique_ptr<ResampledFit> resampled = ResampledFit::of(context);
  if (const std::string why = obstacle_of_work(draws, resampled->work()); !why.empty()) {
    targets.clear();
    return answer.set_undefined(why);
  }
  const Index clusters = clusters_or_rows(context.fit());
  Eigen::VectorXd copies = Eigen::VectorXd::Ones(clusters);
  Resample resample;
  resampled->refit(copies, resample);
  for (PairsTarget& target : targets) {
    target.covariance = target.covariance_in(resample);
    target.total.setZero(target.error.size());
    target.squares.setZero(target.error.size(), target.error.size());
  }
  std::mt19937_64 engine(question.seed);
  for (Index b = 0; b < draws; ++b) {
    CancellableWork::check();
    copies.setZero();
    for (Index g = 0; g < clusters; ++g) ++copies[static_cast<Index>(engine() % clusters)];
    resampled->refit(copies, resample);
    for (PairsTarget& target : targets) target.add(resample, studentised);
  }
  answer.draws = draws;
  Index fewest = draws;
  std::erase_if(targets, [&](const PairsTarget& target) {
    if (2 * target.used >= draws && (studentised || target.used > target.error.size())) {
      fewest = std::min(fewest, target.used);
      return false;
    }
    answer.findings[target.place].set_undefined(
        fmt::format("only {} of its {} resamples identify what is tested; ask for more draws, or "
                    "use WCR-S, which keeps every cluster",
                    count_text(target.used), count_text(draws)));
    return true;
  });
  if (100 * (draws - fewest) <= draws) return;
  answer.warning = fmt::format(
      "up to {:.0f}% of the resamples do not identify what is tested, and are left out. So it "
      "rests on few clusters, and WCR-S is safer.",
      100 * static_cast<double>(draws - fewest) / static_cast<double>(draws));
}

/// The symmetric test has one tail, that of |t*|. The equal-tailed one has those of t* and -t*, and
/// doubles the smaller share.
void test_by_statistics(PairsTarget& target, const Question& question, Finding& finding) {
  constexpr double kTie = 1e-9;
  const bool joint = question.targets[target.place].joint();
  const bool symmetric = joint || question.text("tails") == "symmetric";
  std::vector<double>& statistics = target.statistics;
  if (symmetric) {
    for (double& drawn : statistics) drawn = std::abs(drawn);
  }
  std::ranges::sort(statistics);
  const auto p_of = [&](Index count) {
    const double share = static_cast<double>(1 + count) / static_cast<double>(1 + target.used);
    return symmetric ? share : std::min(1.0, 2 * share);
  };
  const auto test = [&](double shift) {
    const Eigen::VectorXd error = target.error - shift * target.step;
    const double wald = orthonormal_wald_curve(target.covariance, error, target.step).constant;
    const double t = std::copysign(std::sqrt(wald), symmetric ? 1 : error[0]);
    const double tie = std::copysign(kTie, t);
    const Index above = statistics.end() - std::ranges::lower_bound(statistics, t * (1 - tie));
    const Index below = std::ranges::upper_bound(statistics, t * (1 + tie)) - statistics.begin();
    finding.p.push_back(p_of(symmetric ? above : std::min(above, below)));
    return wald;
  };
  finding.wald.constant = test(0);
  std::ranges::for_each(question.shifts, test);
  if (joint) return;
  // A null is accepted if at least so many resamples are as extreme.
  Index needed = 0;
  while (p_of(needed) <= question.alpha) ++needed;
  finding.set = {{-HUGE_VAL, HUGE_VAL}};
  if (needed == 0) return;
  const double se = std::sqrt(target.covariance(0, 0)) / target.step[0];
  const double upper = statistics[target.used - needed];
  const double lower = symmetric ? -upper : statistics[needed - 1];
  finding.set = {{finding.estimate - upper * se, finding.estimate - lower * se}};
}

void run_pairs_t(const Context& context, const Question& question, Answer& answer) {
  std::vector<PairsTarget> targets = pairs_targets(context, question, answer);
  resample_targets(context, question, true, targets, answer);
  for (PairsTarget& target : targets)
    test_by_statistics(target, question, answer.findings[target.place]);
}

Eigen::MatrixXd spread_of(const PairsTarget& target) {
  const auto used = static_cast<double>(target.used);
  return (target.squares - target.total * target.total.transpose() / used) / (used - 1);
}

void run_pairs_se(const Context& context, const Question& question, Answer& answer) {
  std::vector<PairsTarget> targets = pairs_targets(context, question, answer);
  // One more, which no finding is read from, gives the covariances between the coefficients.
  const Index r = context.fit().estimate().size();
  const Eigen::MatrixXd directions = directions_of(context, Eigen::MatrixXd::Identity(r, r));
  const std::size_t whole = answer.findings.size();
  answer.findings.emplace_back();
  if (!targets.empty()) {
    targets.push_back(
        {whole, Eigen::MatrixXd::Identity(r, r), Eigen::VectorXd::Zero(r), Eigen::VectorXd()});
  }
  resample_targets(context, question, false, targets, answer);
  answer.findings.pop_back();
  answer.covariance.resize(0, 0);
  for (const PairsTarget& target : targets) {
    if (target.place == whole) {
      answer.covariance = directions.transpose() * spread_of(target) * directions;
    } else if (question.targets[target.place].joint()) {
      answer.findings[target.place].wald =
          orthonormal_wald_curve(spread_of(target), target.error, target.step);
    } else {
      answer.findings[target.place].variance = spread_of(target)(0, 0) / target.step.squaredNorm();
    }
  }
}

}  // namespace

Method pairs_t_method(std::string name, std::string summary) {
  return {std::move(name), std::move(summary),
          run_pairs_t,     {.variance = false, .p = true},
          kPairsNeeds,     {draws_argument(), {"tails", "symmetric", {"symmetric", "equal"}}}};
}

Method pairs_se_method(std::string name, std::string summary) {
  return {std::move(name), std::move(summary), run_pairs_se, {}, kPairsNeeds, {draws_argument()}};
}

}  // namespace mcsim
