// The jackknives take out of 2SLS what a row, or its cluster, adds to its own instrument:
//
//     JIVE1, IJIVE:  C = M - M D N        UJIVE:  C = H - D N,
//
// with D as in leave_out_blocks.hpp. For P = C X the estimate is b = (P'X)^-1 P'y, and with
// e = y - X b the scores are P_i (M e)_i + (N X)_i (C'e)_i.

#include <fmt/format.h>

#include "core/accuracy.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/instruments/endogenous.hpp"
#include "core/instruments/methods.hpp"

namespace mcsim {
namespace {

/// One jackknife on one sample. Every C is K - L D N for a projection K, and for L = M or L = I.
class JackknifeFit {
 public:
  JackknifeFit(const Context& context, Jackknife kind)
      : context_(context),
        kind_(kind),
        x_(context.get<Endogenous>()),
        blocks_(context.get<LeaveOutBlocks>()),
        n_(context.instrument_space().n()),
        r_(x_.count()),
        data_(context.fit().rows(), r_ + 1) {
    data_ << context.focus()(Eigen::seqN(0, data_.rows()), x_.places) * x_.to_focus,
        context.fit().outcome().matrix();
    partialled_ = blocks_.m().times(blocks_.m().times(data_));
    if (kind != Jackknife::ujive) data_ = partialled_;
  }

  /// Does x <- D x, or D'x if it is told to, and returns why that failed, or nothing.
  using Ratios = std::function<std::string(bool transposed, Eigen::MatrixXd& x)>;

  /// Returns why there is no answer, or nothing.
  std::string answer(const Ratios& apply, const Question& question, Answer& answer) const {
    Eigen::MatrixXd own = x_.nx;
    if (std::string why = apply(false, own); !why.empty()) return why;
    const Eigen::MatrixXd kept = projected(partialled_.leftCols(r_));
    const Eigen::MatrixXd moments = kept.transpose() * partialled_ - own.transpose() * data_;
    const auto b = inverse_of_moments(moments.leftCols(r_),
                                      kept.norm() + own.norm() * data_.leftCols(r_).norm());
    if (!b) return lost_digits("stronger instruments, or centre the endogenous columns");
    Eigen::VectorXd to_errors(r_ + 1);
    to_errors << -*b * moments.col(r_), 1;

    const Eigen::VectorXd residuals = partialled_ * to_errors;
    Eigen::MatrixXd shared = data_ * to_errors;
    if (std::string why = apply(true, shared); !why.empty()) return why;
    const Eigen::VectorXd transposed = projected(residuals) - n_.times(std::move(shared));
    if (kind_ != Jackknife::ujive) own = blocks_.m().times(std::move(own));
    const Eigen::MatrixXd scores =
        (residuals.asDiagonal() * (kept - own) + transposed.asDiagonal() * x_.nx) * b->transpose();
    const Variance variance = clustered_squares(context_, scores);
    answer_for_endogenous(context_, question, -to_errors.head(r_), variance, answer);
    if (kind_ == Jackknife::ujive && variance.defined())
      answer.warning = warning_of_level(*b * own.transpose(), to_errors, variance);
    return "";
  }

 private:
  /// K x, for columns in the range of M.
  [[nodiscard]] Eigen::MatrixXd projected(const Eigen::MatrixXd& x) const {
    return kind_ == Jackknife::ujive ? x - n_.times(x) : x;
  }

  /// UJIVE's D N X is not orthogonal to the constant, so the mean of e enters its estimate.
  [[nodiscard]] std::string warning_of_level(const Eigen::MatrixXd& effects,
                                             const Eigen::VectorXd& to_errors,
                                             const Variance& variance) const {
    constexpr double kNoisyShare = 0.25;  // of the standard error
    const Eigen::VectorXd roots = roots_of_weights(context_.fit());
    const Eigen::VectorXd errors = data_ * to_errors;
    const double mean = roots.dot(errors) / roots.squaredNorm();
    const Eigen::ArrayXd shift = mean * (effects * roots);
    const bool is_far = std::abs(mean) * roots.norm() > 2 * (errors - mean * roots).norm();
    if (!is_far ||
        (shift.abs() <= kNoisyShare * variance.covariance.diagonal().array().sqrt()).all())
      return "";
    return fmt::format(
        "its estimate changes when a constant is added to the data, and here the errors' mean "
        "({:.4g}) is large enough to make it noisy. Centre the outcome and the endogenous "
        "columns, or use IJIVE.",
        mean);
  }

  const Context& context_;
  Jackknife kind_;
  const Endogenous& x_;
  const LeaveOutBlocks& blocks_;
  const Annihilator& n_;
  Index r_;
  Eigen::MatrixXd data_;        // L [X y]
  Eigen::MatrixXd partialled_;  // M [X y]
};

/// UJIVE with the sketch's ratios: without a lane's vectors, or else with all and corrected.
std::string answer_by_sketch(const JackknifeFit& fit, const Context& context,
                             std::optional<Index> lane, const Question& question, Answer& answer) {
  const Sketch& sketch = context.get<LeaveOutBlocks>().sketch();
  Eigen::ArrayXd ratios(context.fit().rows());
  for (Index i = 0; i < ratios.size(); ++i) {
    const Jackknifed ratio =
        sketch.of_row(i, [](const auto& kept, const auto& lost) -> std::decay_t<decltype(kept)> {
          return lost / kept;
        });
    ratios[i] = lane ? ratio.without[*lane] : ratio.corrected();
  }
  for (const Index i : context.instrument_space().n().perfectly_explained()) ratios[i] = 0;
  const auto apply = [&](bool /*transposed*/, Eigen::MatrixXd& x) {
    x.array().colwise() *= ratios;
    return std::string();
  };
  return fit.answer(apply, question, answer);
}

/// Sets the findings' errors, and returns the largest of an estimate, in its standard errors.
double compare_with_replicates(std::span<const Answer> replicates, const Question& question,
                               Answer& answer) {
  double largest = 0;
  for (std::size_t t = 0; t < answer.findings.size(); ++t) {
    Finding& finding = answer.findings[t];
    if (question.targets[t].joint() || finding.status == Status::undefined) continue;
    const auto error_of = [&](double Finding::*member) {
      Lane without;
      for (Index c = 0; c < kLanes; ++c) without[c] = replicates[c].findings[t].*member;
      return Jackknifed::from_corrected(finding.*member, without).error(answer.leverage_draws);
    };
    finding.leverage_error = error_of(&Finding::variance) / (2 * finding.variance);
    largest = std::max(largest, error_of(&Finding::estimate) / std::sqrt(finding.variance));
  }
  return largest;
}

std::string answer_by_sketched_ujive(const Context& context, const Question& question,
                                     Answer& answer) {
  constexpr double kEstimateError = 0.1;  // standard errors: it adds about 0.1% to the true one
  const JackknifeFit fit(context, Jackknife::ujive);
  Sketch& sketch = context.get<LeaveOutBlocks>().sketch();
  const Answer blank = answer;
  double of_estimate = 0;
  double excess = 0;
  do {
    answer = blank;
    std::vector<Answer> replicates(kLanes, blank);
    std::string why = answer_by_sketch(fit, context, std::nullopt, question, answer);
    for (Index c = 0; c < kLanes && why.empty(); ++c)
      why = answer_by_sketch(fit, context, c, question, replicates[c]);
    if (!why.empty()) return why;
    answer.leverage_draws = sketch.draws();
    of_estimate = compare_with_replicates(replicates, question, answer);
    excess = of_estimate / kEstimateError;
    for (const Finding& finding : answer.findings)
      excess = std::max(excess, finding.leverage_error / kLeverageError);
  } while (sketch.improve(excess));
  answer.warning += fmt::format(
      "{} leverages enter its estimate too, and leave it an error of at most {:.2g} standard "
      "errors.",
      answer.warning.empty() ? "the approximate" : " The approximate", of_estimate);
  return "";
}

std::string answer_by_jackknife(const Context& context, const Question& question, Answer& answer,
                                Jackknife kind) {
  if (context.clustering().dimensions().size() > 1) return kOnlyOneWay;
  const auto& blocks = context.get<LeaveOutBlocks>();
  if (!blocks.obstacle().empty()) return blocks.obstacle();
  if (blocks.iterates()) {
    return kind == Jackknife::ujive ? answer_by_sketched_ujive(context, question, answer)
                                    : needs_factor("UJIVE");
  }
  const auto apply = [&](bool transposed, Eigen::MatrixXd& x) {
    return blocks.apply(kind, transposed, x);
  };
  return JackknifeFit(context, kind).answer(apply, question, answer);
}

}  // namespace

Method jackknife_method(std::string name, std::string summary, Jackknife kind) {
  const auto run = [kind](const Context& context, const Question& question, Answer& answer) {
    const std::string why = answer_by_jackknife(context, question, answer, kind);
    if (!why.empty()) answer.set_undefined(why);
  };
  Needs needs = kInstrumentedNeeds;
  needs.reads = kind == Jackknife::ujive ? Needs::Reads::diagonal : Needs::Reads::entries;
  return {std::move(name), std::move(summary), run, {.estimate = true}, needs};
}

}  // namespace mcsim
