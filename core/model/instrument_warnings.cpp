#include "core/model/instrument_warnings.hpp"

#include <fmt/format.h>

#include "core/instruments/methods.hpp"
#include "core/instruments/strength.hpp"

namespace mcsim {
namespace {

constexpr double kWeakF = 10;  // Staiger and Stock (1997)
// Montiel Olea and Pflueger (2013): above it, 2SLS has under a tenth of the worst bias.
constexpr double kStrongF = 23.1;
constexpr Index kManyInstruments = 10;
// 2SLS is biased by up to sqrt(l / F) standard errors, and from here a 5% test rejects 8%.
constexpr double kHarmfulBias = 0.5;
// Mikusheva and Sun (2022): below this (F - 1) sqrt(l / 2), a jackknife's t test fails too.
constexpr double kStrongTogether = 4.14;

bool has_anderson_rubin(const Fit& fit, const FirstStage& stage) {
  return stage.f.size() == 1 && obstacle_to_robust_first_stage(Context(fit)).empty();
}

std::string advice_on_few(const Fit& fit, const FirstStage& stage) {
  if (!has_anderson_rubin(fit, stage))
    return "AR would hold, but does not exist here; so leave the choice to an audit.";
  if (!anderson_rubin_is_liberal(fit)) return "Trust AR, which holds however weak they are.";
  return "AR allows for that, but they are too many for it here; so leave the choice to an audit.";
}

std::string advice_on_many(const Fit& fit, const FirstStage& stage, double f) {
  if ((f - 1) * std::sqrt(static_cast<double>(stage.rank) / 2) < kStrongTogether) {
    return has_anderson_rubin(fit, stage) && !anderson_rubin_is_liberal(fit)
               ? "Even together they are too weak for the intervals of UJIVE and LIML. Trust AR."
               : "UJIVE has the least bias, but even together they are too weak for its interval, "
                 "and too many for AR's; so leave the choice to an audit.";
  }
  if (fit.clusters() == 0)
    return "Trust UJIVE, or LIML if the errors have one variance and the effect is constant.";
  const Context context(fit);
  if (context.clustering().dimensions().size() > 1)
    return "Trust UJIVE, which needs the clusters in one dimension.";
  return context.get<LeaveOutBlocks>().obstacle().empty()
             ? "Trust UJIVE."
             : "UJIVE would remove that bias, but does not exist with these clusters.";
}

}  // namespace

Names instrument_warnings(const FittedModel& model) {
  if (!model.first_stage) return {};
  const FirstStage& stage = *model.first_stage;
  if (stage.f.array().isInf().any()) {
    return {
        "The instruments and the controls determine an endogenous column exactly, so it is its own "
        "instrument. Check that no instrument restates it."};
  }
  const double f = stage.effective_f.value_or(stage.weakest_f);
  const std::string strength = fmt::format("{} is {:.3g}",
                                           stage.effective_f    ? "the effective F"
                                           : stage.f.size() > 1 ? "the least F of any combination"
                                                                : "the first-stage F",
                                           f);
  const bool are_many = stage.rank >= kManyInstruments && stage.rank > stage.f.size() &&
                        static_cast<double>(stage.rank) / f > kHarmfulBias * kHarmfulBias;
  if (are_many) {
    return {fmt::format(
        "The instruments are many{}: there are {}, and {}. 2SLS is then biased towards OLS, and "
        "rejects too often. {}",
        f < kWeakF ? " and weak" : " for their strength", count_text(stage.rank), strength,
        advice_on_many(model.fit, stage, f))};
  }
  if (f >= kStrongF) return {};
  return {fmt::format(
      "The instruments {} weak: {}, below {}. Then 2SLS is biased towards OLS, and no interval "
      "from a standard error is reliable. {}",
      f < kWeakF ? "are" : "may be", strength, f < kWeakF ? kWeakF : kStrongF,
      advice_on_few(model.fit, stage))};
}

}  // namespace mcsim
