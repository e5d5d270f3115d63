#include "core/estimators/registry.hpp"

#include <fmt/format.h>

#include <deque>

#include "core/estimators/rules.hpp"
#include "core/estimators/unknown_estimator.hpp"
#include "core/text/names.hpp"

namespace mcsim {
namespace {

constexpr Needs kNoLeverages{.leverages = false, .controls = false};
constexpr Needs kFullLeverage{.controls = false};
constexpr Needs kHadamard{.hadamard = true};
constexpr Needs kOutcomeLevel{.outcome_level = true};

constexpr Needs with_need(Needs needs, bool Needs::*need) {
  needs.*need = true;
  return needs;
}

/// Those for independent errors, and then those that were registered.
std::deque<Procedure>& estimator_registry() {
  static std::deque<Procedure> estimators{
      {{"HO", "classical: one variance for all rows", rules::ho}, kNoLeverages},
      {{"HC0", "squared residuals (Eicker, White)", rules::hc0}, kNoLeverages},
      {{"HC1", "HC0 times n / (n - k - r)", rules::hc1}, kNoLeverages},
      {{"HC2", "divides by one minus the leverage of the controls", rules::hc2}},
      {{"HC3", "divides by the square of that; conservative", rules::hc3}},
      {{"HCK", "Cattaneo, Jansson and Newey (2018); may be undefined", rules::hck}, kHadamard},
      {{"HCK+", "HCK extended to a singular system; always defined", rules::hck_plus}, kHadamard},
      {{"HCA", "Jochmans (2022); depends on the level of the outcome", rules::hca}, kOutcomeLevel},
      {{"HCAc", "HCA with the outcome centred", rules::hca_centred}},
      {{"KSS", "Kline, Saggio and Sølvsten: leave-out, with full leverage", rules::kss},
       with_need(kFullLeverage, &Needs::outcome_level)},
      {{"HC2-full", "HC2 as in R and Stata, with full leverage", rules::hc2_full}, kFullLeverage},
      {{"HC3-full", "HC3 as in R and Stata, with full leverage", rules::hc3_full}, kFullLeverage},
      {{"HC4", "inflates high-leverage rows more, up to the fourth power", rules::hc4},
       kFullLeverage},
      {{"HC4m", "HC4 with a power of at most 2.5", rules::hc4m}, kFullLeverage},
      {{"HC5", "HC4 with a cap that follows the largest leverage", rules::hc5}, kFullLeverage},
      {{"HC2-BM", "HC2-full with Bell-McCaffrey degrees of freedom", rules::hc2_bell_mccaffrey,
        true},
       with_need(kFullLeverage, &Needs::hadamard)},
  };
  return estimators;
}

constexpr Needs kForFewControls{
    .leverages = false, .clusters = true, .few_controls = true, .controls = false};
constexpr Needs kForManyClusters{.leverages = false,
                                 .clusters = true,
                                 .many_clusters = true,
                                 .one_way = true,
                                 .controls = false};
constexpr Needs kForBootstrap{.leverages = false, .few_controls = true, .one_way = true};

const std::vector<Procedure>& clustered_estimators() {
  static const std::vector<Procedure> estimators{
      {{"CR0", "clustered: the squared sums of each cluster's scores", rules::cr0},
       kForFewControls},
      {{"CR1", "CR0 scaled as in fixest and reghdfe, with t(G - 1)", rules::cr1, true},
       kForFewControls,
       JointLaw::f},
      {{"CR1-full", "the same, counting nested effects as sandwich does", rules::cr1_full, true},
       kForFewControls,
       JointLaw::f},
      {{"CR2", "Bell and McCaffrey (2002), with their degrees of freedom", rules::cr2, true},
       with_need(kForFewControls, &Needs::one_way),
       JointLaw::hotelling},
      {{"CR3", "the cluster jackknife, with t(G - 1); conservative", rules::cr3, true},
       with_need(kForFewControls, &Needs::one_way),
       JointLaw::f},
      {{"LCOC", "leave-cluster-out; depends on the level of the outcome", rules::lcoc},
       with_need(kForManyClusters, &Needs::outcome_level)},
      {{"LCOCc", "LCOC with the outcome centred; for many controls", rules::lcoc_centred},
       kForManyClusters},
      {{"CRK", "HCK+ for small clusters; for many controls", rules::crk},
       with_need(with_need(kForManyClusters, &Needs::block_system), &Needs::controls)},
      {{"WCR", "the restricted wild bootstrap, with or without clusters", {}},
       kForBootstrap,
       {},
       Bootstrap{}},
      {{"WCR-S", "the same on jackknifed residuals; for few clusters", {}},
       kForBootstrap,
       {},
       Bootstrap{.leaves_out = true}},
  };
  return estimators;
}

/// A program that registered its own CR1 before there was a built-in one keeps it.
std::vector<const Procedure*> estimators_by_name() {
  std::vector<const Procedure*> all;
  for (const Procedure& procedure : estimator_registry()) all.push_back(&procedure);
  const Names taken = names_of(estimator_registry());
  for (const Procedure& procedure : clustered_estimators()) {
    if (!contains(taken, procedure.name)) all.push_back(&procedure);
  }
  return all;
}

const Procedure& estimator_for(const Fit& fit, std::string_view name) {
  const Procedure& procedure = find_estimator(name);
  if (!procedure.needs.clusters || fit.clusters() > 0) return procedure;
  throw InputError(fmt::format("{} needs clusters; give the fit a Sampling that has them", name));
}

}  // namespace

std::vector<Procedure> known_estimators() {
  std::vector<Procedure> all;
  for (const Procedure* procedure : estimators_by_name()) all.push_back(*procedure);
  return all;
}

std::vector<Procedure> all_estimators(bool clustered) {
  if (!clustered) return {estimator_registry().begin(), estimator_registry().end()};
  std::vector<Procedure> all;
  for (const Procedure& procedure : clustered_estimators())
    all.push_back(find_estimator(procedure.name));
  return all;
}

void register_estimator(Estimator estimator) {
  if (estimator.name.empty() || !estimator.rule) {
    throw InputError("an estimator needs a name and a rule");
  }
  if (contains(names_of(estimator_registry()), estimator.name)) {
    throw InputError(
        fmt::format("there already is an estimator '{}'; choose another name", estimator.name));
  }
  estimator_registry().push_back({std::move(estimator)});
}

const Procedure& find_estimator(std::string_view name) {
  // Among themselves first, so that a registered name fits in any letter case as it always has.
  if (const auto found = match_name(name, names_of(estimator_registry())))
    return estimator_registry()[*found];
  const std::vector<const Procedure*> all = estimators_by_name();
  Names names;
  for (const Procedure* procedure : all) names.push_back(procedure->name);
  if (const auto found = match_name(name, names)) return *all[*found];
  throw InputError(
      fmt::format("unknown estimator '{}'; {}", name, unknown_estimator_advice(name, names)));
}

std::vector<Procedure> default_fit_estimators(bool clustered) {
  std::vector<Procedure> procedures;
  for (const std::string& name :
       clustered ? Names{"CR1", "CR2", "CR3", "LCOCc", "CRK", "WCR-S"}
                 : Names{"HC0", "HC1", "HC2", "HC3", "HCK", "HCK+", "HCA", "HCAc", "KSS"}) {
    procedures.push_back(find_estimator(name));
  }
  return procedures;
}

Variance Fit::variance(std::string_view estimator) const {
  const Procedure& procedure = estimator_for(*this, estimator);
  if (!procedure.bootstrap) return procedure.variance(*this);
  throw InputError(
      fmt::format("{} is a bootstrap, and has no covariance; call infer()", estimator));
}

Inference Fit::infer(std::string_view estimator, const InferenceOptions& options) const {
  if (!(options.alpha > 0 && options.alpha < 1))
    throw InputError(fmt::format("'alpha' is {}; give a level between 0 and 1", options.alpha));
  Procedure procedure = estimator_for(*this, estimator);
  procedure.set_draws(options.bootstrap_draws);
  return procedure.infer(*this, options.alpha, options.seed);
}

}  // namespace mcsim
