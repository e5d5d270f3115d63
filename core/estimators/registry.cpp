#include "core/estimators/registry.hpp"

#include <fmt/format.h>

#include "core/estimators/rules.hpp"
#include "core/text/names.hpp"

namespace mcsim {
namespace {

std::deque<Estimator>& estimator_registry() {
  static std::deque<Estimator> estimators{
      {"HO", "classical: one variance for all rows", rules::ho},
      {"HC0", "squared residuals (Eicker, White)", rules::hc0},
      {"HC1", "HC0 times n / (n - k - r)", rules::hc1},
      {"HC2", "divides by one minus the leverage of the controls", rules::hc2},
      {"HC3", "divides by the square of that; conservative", rules::hc3},
      {"HCK", "Cattaneo, Jansson and Newey (2018); may be undefined", rules::hck},
      {"HCK+", "HCK extended to a singular system; always defined", rules::hck_plus},
      {"HCA", "Jochmans (2022); depends on the level of the outcome", rules::hca},
      {"HCAc", "HCA with the outcome centred", rules::hca_centred},
      {"KSS", "Kline, Saggio and Sølvsten: leave-out, with full leverage", rules::kss},
      {"HC2-full", "HC2 as in R and Stata, with full leverage", rules::hc2_full},
      {"HC3-full", "HC3 as in R and Stata, with full leverage", rules::hc3_full},
      {"HC4", "inflates high-leverage rows more, up to the fourth power", rules::hc4},
      {"HC4m", "HC4 with a power of at most 2.5", rules::hc4m},
      {"HC5", "HC4 with a cap that follows the largest leverage", rules::hc5},
      {"HC2-BM", "HC2-full with Bell-McCaffrey degrees of freedom", rules::hc2_bell_mccaffrey,
       true},
  };
  return estimators;
}

}  // namespace

const std::deque<Estimator>& all_estimators() {
  return estimator_registry();
}

void register_estimator(Estimator estimator) {
  if (estimator.name.empty() || !estimator.rule) {
    throw InputError("an estimator needs a name and a rule");
  }
  if (contains(names_of(all_estimators()), estimator.name)) {
    throw InputError(
        fmt::format("there already is an estimator '{}'; choose another name", estimator.name));
  }
  estimator_registry().push_back(std::move(estimator));
}

const Estimator& find_estimator(std::string_view name) {
  const auto names = names_of(all_estimators());
  if (const auto found = match_name(name, names)) return all_estimators()[*found];
  throw InputError(fmt::format("unknown estimator '{}'; {}", name, suggest(name, names)));
}

Variance evaluate(const Estimator& estimator, const Fit& fit) {
  Variance variance = estimator.rule(fit);
  if (!variance.defined()) return variance;
  const Index r = fit.estimate().size();
  if (variance.covariance.rows() != r || variance.covariance.cols() != r ||
      variance.dof.size() != (estimator.reports_dof ? r : 0) || !(variance.dof.array() > 0).all()) {
    throw std::logic_error(fmt::format(
        "the estimator '{0}' must return a {1} x {1} covariance, with {1} positive degrees of "
        "freedom if and only if it sets reports_dof",
        estimator.name, r));
  }
  if (!variance.covariance.allFinite()) {
    return Variance::undefined(
        "its value is beyond the range of floating point; rescale the data, or use HC2");
  }
  return variance;
}

bool needs_hadamard(std::string_view name) {
  return name == "HCK" || name == "HCK+" || name == "HC2-BM";
}

}  // namespace mcsim
