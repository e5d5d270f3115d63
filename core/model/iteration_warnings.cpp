#include "core/model/iteration_warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fit/instrument_space.hpp"
#include "core/projection/sketch.hpp"
#include "core/text/message.hpp"

namespace mcsim {
namespace {

void warn_of_rank(const Fit& fit, Names& warnings) {
  if (fit.rank_excess() > 0) {
    warnings.push_back(fmt::format(
        "The rank of the controls is only a bound: about {} more of their columns are redundant, "
        "which is too many to find by iteration. So the standard errors that count the degrees of "
        "freedom, such as HC1 and CR1, are too large by about {}. The estimate is not affected.",
        count_text(fit.rank_excess()),
        leverage_error_text(static_cast<double>(fit.rank_excess()) /
                            static_cast<double>(2 * fit.residual_dof()))));
  }
  if (!fit.has_instruments()) return;
  const IterativeProjection* first_stage = Context(fit).instrument_space().n().iterative();
  if (first_stage == nullptr || first_stage->gram().hidden_nullity() == 0) return;
  warnings.emplace_back(
      "The rank of the first stage is only a bound, since too many of its columns are redundant to "
      "find by iteration. So do not rely on the instruments' rank, the first-stage F or AR.");
}

/// Over the coefficients and the hypotheses that have a standard error.
double largest_error(const Analysis& analysis, std::size_t method) {
  double largest = 0;
  const auto look_at = [&](const Inference& result) {
    for (Index j = 0; j < result.variance.leverage_error.size(); ++j) {
      if (result.intervals[j]) largest = std::max(largest, result.variance.leverage_error[j]);
    }
  };
  look_at(analysis.results[method]);
  for (const std::vector<Inference>& results : analysis.tests) look_at(results[method]);
  return largest;
}

}  // namespace

std::string leverage_error_text(double error) {
  const double percent = 100 * error;
  if (!std::isfinite(percent)) return "any amount";
  const int decimals = percent > 0 ? 1 - static_cast<int>(std::floor(std::log10(percent))) : 0;
  return fmt::format("{:.{}f}%", percent, std::clamp(decimals, 0, 6));
}

Names iteration_warnings(const Analysis& analysis) {
  Names warnings;
  warn_of_rank(analysis.model.fit, warnings);
  Names errors;
  Index draws = 0;
  double largest = 0;
  for (std::size_t e = 0; e < analysis.results.size(); ++e) {
    const Inference& result = analysis.results[e];
    if (result.leverage_draws == 0) continue;
    const double error = largest_error(analysis, e);
    if (result.status != "negative" || error > 0)
      errors.push_back(fmt::format("{} for {}", leverage_error_text(error), result.name));
    draws = std::max(draws, result.leverage_draws);
    largest = std::max(largest, error);
  }
  if (draws == 0) return warnings;
  Message text =
      fmt::format("The leverages are approximate, from {} random vectors. ", count_text(draws));
  if (!errors.empty()) {
    text = text + fmt::format(
                      "In 19 of 20 cases, the error that this leaves in a standard error is at "
                      "most {}. ",
                      fmt::join(errors, ", "));
  }
  text = text + Remedy{largest > kLeverageError ? "That is large; ask for more vectors with {}."
                                                : "Set their number with {}.",
                       "leverage-draws"};
  warnings.push_back(text.worded(analysis.model.data.reading.front));
  return warnings;
}

}  // namespace mcsim
