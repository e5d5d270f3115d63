#include "core/model/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "core/fit/fit_batch.hpp"
#include "core/model/cluster_warnings.hpp"

namespace mcsim {
namespace {

void warn_of_level(const FittedModel& model, const std::vector<Procedure>& procedures,
                   bool clustered, Names& warnings) {
  constexpr double kLargeMeanInSpreads = 2;  // below it, the level adds little to y's own spread
  constexpr double kNoisyShare = 0.25;       // of the variance: an eighth of the standard error
  if (std::none_of(procedures.begin(), procedures.end(), [&](const Procedure& procedure) {
        return procedure.needs.outcome_level && procedure.needs.clusters == clustered;
      })) {
    return;
  }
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
  constexpr Index kFewRows = 5;  // a t with so few degrees of freedom is far from the normal
  const Index informative = model.fit.rows() - model.fit.perfectly_explained();
  for (Index j = 0; j < model.fit.estimate().size(); ++j) {
    const auto [rows, share] = concentration(model.fit, j);
    // With a normal regressor, about one row in eight holds half of the information.
    if (rows > 2 && (rows > kFewRows || 20 * rows > informative)) continue;
    warnings.push_back(
        fmt::format("Only {} {:.0f}% of the information on '{}', as when one unit is treated. None "
                    "of these standard errors is reliable for it.",
                    rows == 1 ? "one row carries" : fmt::format("{} rows carry", rows), 100 * share,
                    model.focus[j]));
  }
}

}  // namespace

Analysis analyse(FittedModel model, const std::vector<Procedure>& procedures, double alpha,
                 std::uint64_t seed, const Monitor& monitor) {
  const Fit fit = model.fit;
  Analysis analysis{std::move(model), alpha, seed};
  if (!fit.variance("HO").defined())
    throw InputError("the variances are beyond floating point; rescale the data");
  for (const Procedure& procedure : procedures) {
    monitor.throw_if_cancelled();
    analysis.results.push_back(procedure.infer(fit, alpha, seed));
    const auto done = std::ssize(analysis.results);
    monitor.progress({done, std::ssize(procedures),
                      static_cast<double>(done) / static_cast<double>(procedures.size())});
  }
  add_warnings(analysis, procedures);
  if (fit.clusters() > 0) analysis.largest_changes = largest_changes(fit);
  return analysis;
}

void add_warnings(Analysis& analysis, const std::vector<Procedure>& procedures) {
  const Fit& fit = analysis.model.fit;
  analysis.warnings = analysis.model.warnings;
  if (fits_exactly(fit)) {
    analysis.warnings.emplace_back(
        "The model fits exactly, so the standard errors are rounding error. Check that no "
        "regressor restates the outcome.");
  } else {
    for (const bool clustered : {false, true})
      warn_of_level(analysis.model, procedures, clustered, analysis.warnings);
    warn_of_zeros(analysis.results, analysis.warnings);
  }
  if (FitBatch::of(fit).annihilator().knows_leverages())
    warn_of_nearly_explained(fit, analysis.warnings);
  if (fit.clusters() == 0) {
    warn_of_concentration(analysis.model, analysis.warnings);
  } else {
    for (std::string& warning : cluster_warnings(analysis.model, procedures, analysis.results))
      analysis.warnings.push_back(std::move(warning));
  }
  for (std::string& warning : bootstrap_warnings(fit, procedures, analysis.alpha))
    analysis.warnings.push_back(std::move(warning));
}

}  // namespace mcsim
