// The test of Anderson and Rubin (1949), with a robust covariance. Under the null b, the
// instruments predict nothing of y - x b, however weak they are. Its statistic depends only on the
// direction of that column among those of x and y, so the nulls lie on a half-circle, whose two
// ends are both b = infinity.

#include <fmt/format.h>

#include <numbers>

#include "core/fit/diagnostics.hpp"
#include "core/inference/distributions.hpp"
#include "core/instruments/accepted_arcs.hpp"
#include "core/instruments/methods.hpp"
#include "core/instruments/strength.hpp"

namespace mcsim {
namespace {

constexpr const char* kNoSolution =
    "the instruments' covariance is singular or nearly so, as when the outcome is constant among a "
    "judge's cases; use UJIVE, or coarser instruments";

class AndersonRubin {
 public:
  explicit AndersonRubin(const Context& context)
      : x_(context.get<Endogenous>()),
        pair_(context),
        moments_(context, pair_),
        rank_(static_cast<double>(context.instrument_space().rank())),
        dof_(static_cast<double>(context.fit().clusters() > 0
                                     ? context.fit().clusters() - 1
                                     : context.instrument_space().residual_dof())) {}

  /// For a single target on the endogenous column.
  void find(const Target& target, const Question& question, Finding& finding) {
    // The target is origin + unit tan(a), where y - x b has the direction (-sin a, cos a).
    const double weight = target.weights(0, x_.places[0]) * x_.to_focus(0, 0);
    const double origin = weight * pair_.least_squares[0];
    const double unit = weight * pair_.scale;
    for (std::size_t k = 0; k <= question.shifts.size(); ++k) {
      const double null = target.null[0] + (k == 0 ? 0 : question.shifts[k - 1]);
      const std::optional<double> p = p_at(Eigen::Vector2d((origin - null) / unit, 1));
      if (!p) return finding.set_undefined(kNoSolution);
      finding.p.push_back(*p);
    }
    if (!arcs_) arcs_ = accepted_arcs(moments_, wald_critical_value(question.alpha, rank_, dof_));
    if (!arcs_) return finding.set_undefined(kNoSolution);
    const auto value_at = [&](double angle) {
      return origin +
             unit * (std::abs(angle) >= std::numbers::pi / 2 ? angle * HUGE_VAL : std::tan(angle));
    };
    for (const auto& [from, to] : *arcs_)
      finding.set.emplace_back(std::minmax({value_at(from), value_at(to)}));
    std::ranges::sort(finding.set);
  }

 private:
  [[nodiscard]] std::optional<double> p_at(Eigen::Vector2d v) const {
    constexpr double kLargestRidgeShare = 1e-6;  // of the variance, which then keeps six digits
    v.stableNormalize();
    const std::optional<SingleMoment> moment = moments_.solve(v, v, v);
    if (!moment ||
        moments_.ridge(v, v) * moment->length > kLargestRidgeShare * v.dot(moment->variance * v))
      return std::nullopt;
    return wald_p_value(moment->statistic(v), rank_, dof_);
  }

  const Endogenous& x_;
  PartialledPair pair_;
  InstrumentMoments moments_;
  double rank_;
  double dof_;
  std::optional<Arcs> arcs_;
};

std::string shape_in_words(const Finding& finding) {
  if (finding.set.empty()) {
    return "its set is empty: at every coefficient the instruments still predict the errors. Some "
           "may be invalid, or the effect may differ between those whom they move.";
  }
  const bool is_unbounded =
      std::isinf(finding.set[0].first) || std::isinf(finding.set.back().second);
  const std::string pieces =
      finding.set.size() == 1
          ? ""
          : fmt::format(" It is in {} pieces, and its interval is their hull.", finding.set.size());
  if (is_unbounded)
    return "its set is unbounded, since the instruments may predict nothing at all." + pieces;
  return pieces.empty() ? "" : "its set has gaps." + pieces;
}

std::string warning_of_count(const Context& context) {
  if (!anderson_rubin_is_liberal(context.fit())) return "";
  const Index clusters = context.fit().clusters();
  return fmt::format("with {} instruments and only {} {}, expect it to reject too often.",
                     count_text(context.instrument_space().rank()),
                     count_text(clusters > 0 ? clusters : context.fit().rows()),
                     clusters > 0 ? "clusters" : "rows");
}

void answer_by_anderson_rubin(const Context& context, const Question& question, Answer& answer) {
  const auto& x = context.get<Endogenous>();
  if (x.count() > 1) {
    return answer.set_undefined(
        fmt::format("it tests one endogenous column, and here there are {}", x.count()));
  }
  if (fits_exactly(context.fit()))
    return answer.set_undefined("the model fits exactly, so there are no errors to test");
  if (const std::string why = obstacle_to_robust_first_stage(context); !why.empty())
    return answer.set_undefined(why);
  AndersonRubin test(context);
  std::string shape;
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    Finding& finding = answer.findings[t];
    if (!is_endogenous(question.targets[t], x)) {
      finding.set_undefined(kOnlyEndogenous);
      continue;
    }
    test.find(question.targets[t], question, finding);
    if (finding.status == Status::ok) shape = shape_in_words(finding);
  }
  std::string count = warning_of_count(context);
  if (!shape.empty() && !count.empty()) count.replace(0, 1, " W");
  answer.warning = shape + count;
}

}  // namespace

// Estimating each variance from G / l units raises the statistic over l by about 2 l / G, against
// its standard deviation of sqrt(2 / l).
bool anderson_rubin_is_liberal(const Fit& fit) {
  constexpr double kLargestShift = 0.2;  // standard deviations: a 5% test then rejects 7.5%
  const auto rank = static_cast<double>(Context(fit).instrument_space().rank());
  const auto units = static_cast<double>(fit.clusters() > 0 ? fit.clusters() : fit.rows());
  return rank > 1 && rank * std::sqrt(2 * rank) / units > kLargestShift;
}

Method anderson_rubin_method(std::string name, std::string summary) {
  return {std::move(name),
          std::move(summary),
          answer_by_anderson_rubin,
          {.variance = false, .p = true, .test_only = true},
          kInstrumentedNeeds};
}

}  // namespace mcsim
