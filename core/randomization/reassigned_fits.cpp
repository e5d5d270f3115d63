#include "core/randomization/reassigned_fits.hpp"

#include <fmt/format.h>

#include <bit>

#include "core/bootstrap/signs_times_overlaps.hpp"
#include "core/cancellation.hpp"
#include "core/clusters/obstacles.hpp"
#include "core/fit/clustering.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/inference/targets.hpp"
#include "core/inference/wald.hpp"
#include "core/kernels/decompositions.hpp"
#include "core/randomization/assignment.hpp"
#include "core/randomization/lane_fit.hpp"

namespace mcsim {
namespace {

using Statistics = std::array<Reassigned, ReassignedFits::kStatistics>;
constexpr auto kStudentised = ReassignedFits::kStudentised;
constexpr auto kEstimate = ReassignedFits::kEstimate;

/// Two routes to the real assignment's statistic differ by no more, even in an ill-conditioned fit.
constexpr double kSameStatistic = 1e-7;

/// The Wald statistic with CR0, and the sum of squares that the restrictions explain.
std::array<double, ReassignedFits::kStatistics> joint_statistics(const Eigen::MatrixXd& weights,
                                                                 const Eigen::VectorXd& outcome,
                                                                 const Eigen::VectorXd& residuals,
                                                                 const Partition& clusters) {
  const Eigen::MatrixXd basis = ThinQr(weights).q;
  const Eigen::VectorXd estimate = basis.transpose() * outcome;
  const Eigen::MatrixXd scores = clusters.totals(basis, residuals);
  return {orthonormal_wald_curve(scores.transpose() * scores, estimate, estimate).constant,
          estimate.squaredNorm()};
}

/// Counts a draw that is the real assignment's at every null, as its mirror image is too, and keeps
/// any other.
void add_draw(BootstrapDraw draw, BootstrapDraws& draws) {
  constexpr double kRoundingOfSquares = 1e-20;
  if (std::abs(draw.offset) <= kSameStatistic &&
      std::abs(std::abs(draw.slope) - 1) <= kSameStatistic &&
      std::abs(draw.constant - 1) <= kSameStatistic &&
      draw.quadratic <= kSameStatistic * kSameStatistic) {
    ++draws.samples;
    return;
  }
  if (draw.quadratic <= kRoundingOfSquares) draw.linear = draw.quadratic = 0;
  draws.draws.push_back(draw);
}

class ReassignedRun {
 public:
  ReassignedRun(const Context& context, const Question& question, Index wanted)
      : fit_(context.fit()),
        question_(question),
        assignment_(*context.assignment()),
        controls_(assignment_.fixed_controls(context)),
        clusters_(fit_.clusters() > 0 ? context.clustering().one_way()
                                      : assignment_.exchange().units()),
        reassignments_(assignment_.exchange(), wanted, question.seed),
        focus_(context.focus()),
        rest_(fit_.outcome().matrix() - focus_ * fit_.estimate()),
        result_{std::vector<Statistics>(question.targets.size()), reassignments_.count(),
                reassignments_.enumerates()},
        outcomes_(question.targets.size()) {
    std::vector<double*> columns{rest_.data()};
    for (auto column : focus_.colwise()) columns.push_back(column.data());
    for (int pass = 0; pass < 2; ++pass) controls_.projection().annihilate(columns);
    if (!assignment_.changes_controls()) rest_ = fit_.residuals();
  }

  ReassignedFits run() {
    const std::string obstacle = general_obstacle();
    for (std::size_t t = 0; t < outcomes_.size(); ++t) prepare(t, obstacle);
    if (std::ranges::all_of(outcomes_, [](auto& one) { return one.empty(); })) return result_;
    AssignedColumns::Rebuilder rebuilder(assignment_.columns());
    std::array<Histories, kLanes> histories;
    histories.fill(assignment_.exchange().real());
    for (Index first = 0; first < result_.count; first += kLanes) {
      CancellableWork::check();
      const Index used = std::min(kLanes, result_.count - first);
      for (Index lane = 0; lane < used; ++lane) histories[lane] = reassignments_.next();
      add(LaneFit(rebuilder.lanes(histories), focus_.cols(), controls_), used);
    }
    for (std::size_t t = 0; t < outcomes_.size(); ++t) finish(t);
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string general_obstacle() const {
    constexpr Index kMostKeptDraws = 20'000'000;  // 1.6 GB
    if (fits_exactly(fit_)) return "the model fits exactly, so there is nothing to compare";
    const Index targets = std::ssize(outcomes_);
    if (result_.count * targets > kMostKeptDraws) {
      return fmt::format(
          "skipped: the draws times the coefficients are past the limit of {}; ask "
          "for fewer",
          count_text(kMostKeptDraws));
    }
    const Index columns = assignment_.columns().controls() + focus_.cols();
    const Index each = columns * (8 * columns + 10 * targets + 4 * controls_.size().dense_columns);
    const double iterated = controls_.iterative() != nullptr ? controls_.size().gram.operations : 0;
    return obstacle_of_work(result_.count, static_cast<double>(fit_.rows() * each) +
                                               iterated * static_cast<double>(columns) / kLanes);
  }

  /// The coefficients' own nulls, and zero for one that has none.
  [[nodiscard]] Eigen::VectorXd own_nulls() const {
    Eigen::VectorXd nulls = Eigen::VectorXd::Zero(focus_.cols());
    // A hypothesis on one coefficient comes after that coefficient, and must not replace its null.
    for (std::size_t t = question_.targets.size(); t-- > 0;) {
      const Target& target = question_.targets[t];
      if (target.kind == Target::Kind::coefficient) nulls[target.column] = target.null[0];
    }
    return nulls;
  }

  /// Finds the target's outcomes, and its statistics under the real assignment.
  void prepare(std::size_t t, std::string obstacle) {
    const Target& target = question_.targets[t];
    Statistics& statistics = result_.targets[t];
    if (obstacle.empty() && !assignment_.columns().are_assigned(columns_in(target.weights))) {
      obstacle = fmt::format("it tests only terms that use the assignment '{}'; use another method",
                             assignment_.names().of.text);
    }
    for (Reassigned& one : statistics) one.obstacle = obstacle;
    if (!obstacle.empty()) return;
    const Eigen::MatrixXd& l = target.weights;
    const ThinQr rows(l.transpose());
    const Eigen::MatrixXd directions = rows.q * rows.transposed_inverse();  // the pseudo-inverse
    const Eigen::VectorXd gap = fit_.estimate() - own_nulls();
    // That of the null which the estimate meets.
    const Eigen::VectorXd fixed = rest_ + focus_ * (gap - directions * (l * gap));
    const Eigen::MatrixXd weights = fit_.weights() * l.transpose();
    if (target.joint()) {
      for (std::size_t k = 0; k <= question_.shifts.size(); ++k) {
        const double shift = k == 0 ? 0 : question_.shifts[k - 1];
        const Eigen::VectorXd error = (l * fit_.estimate() - target.null).array() - shift;
        outcomes_[t].emplace_back(fixed + focus_ * (directions * error));
        const auto real = joint_statistics(weights, outcomes_[t][k], fit_.residuals(), clusters_);
        for (const auto s : {kStudentised, kEstimate}) {
          statistics[s].statistics.push_back(real[s]);
          statistics[s].as_large.push_back(0);
        }
      }
    } else {
      statistics[kEstimate].scale = std::sqrt(residual_variance(fit_)) * weights.norm();
      statistics[kStudentised].scale = clusters_.totals(weights, fit_.residuals()).norm();
      outcomes_[t] = {fixed / statistics[kEstimate].scale, focus_ * directions};
    }
    statistics[kStudentised].obstacle = obstacle_to_studentising(target, weights);
  }

  [[nodiscard]] std::string obstacle_to_studentising(const Target& target,
                                                     const Eigen::MatrixXd& weights) const {
    if (Context(fit_).clustering().dimensions().size() > 1)
      return "there is no two-way version; give it one dimension, as in RI(cluster = state), or "
             "use RI-beta";
    const Eigen::MatrixXd basis = ThinQr(weights).q;
    const Eigen::MatrixXd scores = clusters_.totals(basis, fit_.residuals());
    const Eigen::ArrayXd pivots = PivotedQr(scores).pivots;
    if ((pivots > std::sqrt(kZeroOfSquares) * pivots.maxCoeff()).count() == target.weights.rows() &&
        scores.squaredNorm() > kZeroOfSquares * residual_variance(fit_))
      return "";
    return "too few clusters inform its statistic's variance, which is zero or singular; use "
           "RI-beta";
  }

  void add(const LaneFit& fits, Index used) {
    for (Index lane = 0; lane < used; ++lane) result_.unidentified += fits.identifies(lane) ? 0 : 1;
    for (std::size_t t = 0; t < outcomes_.size(); ++t) {
      if (outcomes_[t].empty()) continue;
      if (question_.targets[t].joint()) {
        for (Index lane = 0; lane < used; ++lane) add_joint(fits, lane, t);
      } else {
        add_single(fits, used, t);
      }
    }
  }

  void add_single(const LaneFit& fits, Index used, std::size_t t) {
    auto& [studentised, estimate] = result_.targets[t];
    const auto draws =
        fits.single(question_.targets[t].weights, outcomes_[t][0], outcomes_[t][1], clusters_);
    for (Index lane = 0; lane < used; ++lane) {
      if (!fits.identifies(lane)) continue;
      const auto& [offset, slope, constant, linear, quadratic] = draws[lane];
      add_draw({offset, slope, 1}, estimate.draws);
      if (!studentised.obstacle.empty()) continue;
      const double ratio = estimate.scale / studentised.scale;
      add_draw({ratio * offset, slope, ratio * ratio * constant, ratio * linear, quadratic},
               studentised.draws);
    }
  }

  void add_joint(const LaneFit& fits, Index lane, std::size_t t) {
    if (!fits.identifies(lane)) return;
    const Eigen::MatrixXd weights = fits.weights(question_.targets[t].weights, lane);
    for (std::size_t k = 0; k < outcomes_[t].size(); ++k) {
      const Eigen::VectorXd& outcome = outcomes_[t][k];
      const auto values =
          joint_statistics(weights, outcome, fits.residuals(outcome, lane), clusters_);
      for (const auto s : {kStudentised, kEstimate}) {
        Reassigned& one = result_.targets[t][s];
        const double rounding = 1e-18 * (s == kEstimate ? residual_variance(fit_) : 1);
        one.as_large[k] += values[s] >= (1 - kSameStatistic) * one.statistics[k] - rounding ? 1 : 0;
      }
    }
  }

  /// Adds those that count as extreme whatever the null. An enumeration must have met the real one.
  void finish(std::size_t t) {
    const Index extreme = result_.unidentified + result_.total() - result_.count;
    for (Reassigned& one : result_.targets[t]) {
      if (!one.obstacle.empty()) continue;
      if (result_.enumerated && (one.as_large.empty() ? one.draws.samples : one.as_large[0]) == 0) {
        one.obstacle =
            "rebuilding the real assignment does not give its estimate again to seven digits; "
            "centre the regressors, and leave out those that are nearly collinear";
      }
      one.draws.samples += extreme;
      for (Index& count : one.as_large) count += extreme;
    }
  }

  const Fit& fit_;
  const Question& question_;
  const Assignment& assignment_;
  const Annihilator& controls_;
  const Partition& clusters_;
  Reassignments reassignments_;
  // X and y - X b, without the fixed controls.
  Eigen::MatrixXd focus_;
  Eigen::VectorXd rest_;
  ReassignedFits result_;
  // By target: the fixed and the moving part, or for a joint one that of each null.
  std::vector<std::vector<Eigen::VectorXd>> outcomes_;
};

struct LatestFits {
  static constexpr auto kDependsOn = Context::DependsOn::outcome;
  explicit LatestFits(const Context& /*context*/) {}

  mutable std::vector<std::uint64_t> question;
  mutable ReassignedFits fits;
};

}  // namespace

const ReassignedFits& reassigned_fits(const Context& context, const Question& question) {
  const auto wanted = static_cast<Index>(question.number("draws"));
  std::vector<std::uint64_t> key{question.seed, static_cast<std::uint64_t>(wanted)};
  const auto add = [&](const auto& numbers) {
    key.push_back(numbers.size());
    for (const double number : numbers) key.push_back(std::bit_cast<std::uint64_t>(number));
  };
  add(question.shifts);
  for (const Target& target : question.targets) {
    add(target.weights.reshaped());
    add(target.null);
  }
  const LatestFits& latest = context.get<LatestFits>();
  if (latest.question != key) {
    latest.fits = ReassignedRun(context, question, wanted).run();
    latest.question = std::move(key);
  }
  return latest.fits;
}

}  // namespace mcsim
