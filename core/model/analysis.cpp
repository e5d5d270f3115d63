#include "core/model/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "core/fit/regressors.hpp"
#include "core/model/bootstrap_warnings.hpp"
#include "core/model/cluster_warnings.hpp"
#include "core/model/instrument_warnings.hpp"
#include "core/model/iteration_warnings.hpp"

namespace mcsim {
namespace {

void warn_of_level(const FittedModel& model, const std::vector<ChosenMethod>& methods,
                   bool clustered, Names& warnings) {
  constexpr double kLargeMeanInSpreads = 2;  // below it, the level adds little to y's own spread
  constexpr double kNoisyShare = 0.25;       // of the variance: an eighth of the standard error
  if (std::none_of(methods.begin(), methods.end(), [&](const ChosenMethod& chosen) {
        return chosen.method.needs.outcome_level && chosen.method.needs.clusters == clustered;
      })) {
    return;
  }
  // They were skipped.
  if (!model.fit.has_exact_leverages() && (clustered || !Context(model.fit).regressors().sketched))
    return;
  const auto [level, spread] = level_and_spread(model.fit);
  if (std::abs(level) < kLargeMeanInSpreads * spread) return;
  for (Index j = 0; j < model.fit.estimate().size(); ++j) {
    if (!(level_noise(model.fit, level, j, clustered) > kNoisyShare)) continue;
    warnings.push_back(
        fmt::format("The mean of {} ({:.4g}) is large against its standard deviation ({:.4g}), "
                    "which makes {} noisy. Use {}, which centres the outcome.",
                    model.outcome, level, spread, clustered ? "LCOC" : "HCA and KSS",
                    clustered ? "LCOCc" : "HCAc"));
    return;
  }
}

void warn_of_zeros(const std::vector<Inference>& results, Names& warnings) {
  Names names;
  for (const Inference& result : results) {
    if ((result.variance.covariance.diagonal().array() == 0).any()) names.push_back(result.name);
  }
  if (names.empty()) return;
  warnings.push_back(
      fmt::format("A variance of zero ({}) means that too few rows inform the estimator, not that "
                  "the estimate is exact. Use HC3, or fewer controls.",
                  fmt::join(names, ", ")));
}

void warn_of_nearly_explained(const Fit& fit, Names& warnings) {
  const Index rows = nearly_explained(fit);
  if (rows == 0) return;
  warnings.push_back(fmt::format(
      "{} a leverage within {} of one, from an extreme weight or value, and so {} as perfectly "
      "explained. The estimators that leave rows or clusters out would differ otherwise. Check the "
      "weights and the controls for outliers.",
      rows == 1 ? "One row has" : fmt::format("{} rows have", rows), kZeroLeverageGap,
      rows == 1 ? "counts" : "count"));
}

void warn_of_concentration(const FittedModel& model, Names& warnings) {
  const Index informative = model.fit.rows() - model.fit.perfectly_explained();
  const std::string advice =
      model.first_stage
          ? "Check them with an audit."
          : (Message("Use RI-beta, ") +
             (model.assignment ? Message() : Remedy{"which needs {}, and ", "assignment"}) +
             "which assumes that the treated rows' errors are distributed as the others' are.")
                .worded(model.data.reading.front);
  Names named;
  for (Index j = 0; j < model.fit.estimate().size(); ++j) {
    const auto [rows, share] = concentration(model.fit, j);
    // With a normal regressor, about one row in eight holds half of the information.
    if (rows > 2 && (rows > kFewRows || 20 * rows > informative)) continue;
    named.push_back("'" + model.focus[j] + "'");
    if (model.focus.size() > kFewCoefficients) continue;
    warnings.push_back(
        fmt::format("Only {} {:.0f}% of the information on '{}', as when one unit is treated. None "
                    "of these standard errors is reliable for it. {}",
                    rows == 1 ? "one row carries" : fmt::format("{} rows carry", rows), 100 * share,
                    model.focus[j], advice));
  }
  if (named.empty() || model.focus.size() <= kFewCoefficients) return;
  warnings.push_back(
      fmt::format("Only a few rows carry most of the information on {}, as when one unit is "
                  "treated. None of these standard errors is reliable there. {}",
                  list_some(named, 6), advice));
}

/// Adds a hypothesis's restrictions, and their joint test if there are several.
std::vector<std::size_t> add_targets(const ModelHypothesis& hypothesis, Targets& targets) {
  std::vector<std::size_t> places;
  for (Index i = 0; i < hypothesis.null.size(); ++i) {
    places.push_back(
        targets.add_single(hypothesis.labels[i], hypothesis.weights.row(i), hypothesis.null[i]));
  }
  if (places.size() > 1) targets.add_joint(hypothesis.text, hypothesis.weights, hypothesis.null);
  return places;
}

}  // namespace

MethodResults results_by(const ChosenMethod& chosen, const FittedModel& model, double alpha,
                         std::uint64_t seed) {
  Targets targets = Targets::of_focus(model.focus, std::vector<double>(model.focus.size()));
  std::vector<TargetGroup> groups;
  groups.reserve(model.hypotheses.size());
  for (const ModelHypothesis& hypothesis : model.hypotheses)
    groups.push_back({add_targets(hypothesis, targets)});
  const Question question{.targets = targets.all(), .alpha = alpha, .seed = seed};
  Answer answer;
  chosen.ask(model.fit, question, answer);
  MethodResults results{inference_of(chosen, model.fit, question, answer, focus_group(targets))};
  std::size_t next_joint = targets.singles().size();
  for (TargetGroup& group : groups) {
    if (group.singles.size() > 1) group.joint = next_joint++;
    results.tests.push_back(inference_of(chosen, model.fit, question, answer, group));
  }
  return results;
}

Analysis analyse(FittedModel model, const std::vector<ChosenMethod>& methods, double alpha,
                 std::uint64_t seed, const Monitor& monitor) {
  const Fit fit = model.fit;
  Analysis analysis{std::move(model), alpha, seed};
  if (!fit.variance("HO").defined())
    throw InputError("the variances are beyond floating point; rescale the data");
  analysis.tests.resize(analysis.model.hypotheses.size());
  for (const ChosenMethod& chosen : methods) {
    monitor.throw_if_cancelled();
    MethodResults results = results_by(chosen, analysis.model, alpha, seed);
    analysis.results.push_back(std::move(results.focus));
    for (std::size_t h = 0; h < results.tests.size(); ++h)
      analysis.tests[h].push_back(std::move(results.tests[h]));
    const auto done = std::ssize(analysis.results);
    monitor.progress({done, std::ssize(methods),
                      static_cast<double>(done) / static_cast<double>(methods.size())});
  }
  if (!fit.has_exact_leverages()) analysis.model.leverage = leverage_spread(fit);
  add_warnings(analysis, methods);
  if (fit.clusters() > 0) analysis.largest_changes = largest_changes(fit);
  return analysis;
}

void add_warnings(Analysis& analysis, const std::vector<ChosenMethod>& methods) {
  const Fit& fit = analysis.model.fit;
  analysis.warnings = analysis.model.warnings;
  if (fits_exactly(fit)) {
    analysis.warnings.emplace_back(
        "The model fits exactly, so the standard errors are rounding error. Check that no "
        "regressor restates the outcome.");
  } else {
    for (const bool clustered : {false, true})
      warn_of_level(analysis.model, methods, clustered, analysis.warnings);
    warn_of_zeros(analysis.results, analysis.warnings);
  }
  if (Context(fit).annihilator().knows_leverages() || Context(fit).regressors().sketched)
    warn_of_nearly_explained(fit, analysis.warnings);
  if (fit.clusters() == 0) warn_of_concentration(analysis.model, analysis.warnings);
  for (const Names& more : {iteration_warnings(analysis), instrument_warnings(analysis.model),
                            cluster_warnings(analysis.model, methods, analysis.results),
                            bootstrap_warnings(fit, methods, analysis.alpha)})
    analysis.warnings.insert(analysis.warnings.end(), more.begin(), more.end());
  for (const Inference& result : analysis.results) {
    if (!result.warning.empty()) analysis.warnings.push_back(result.name + ": " + result.warning);
  }
}

}  // namespace mcsim
