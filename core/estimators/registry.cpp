#include "core/estimators/registry.hpp"

#include <fmt/format.h>

#include <deque>

#include "core/bootstrap/methods.hpp"
#include "core/estimators/rules.hpp"
#include "core/estimators/unknown_estimator.hpp"
#include "core/instruments/methods.hpp"
#include "core/randomization/methods.hpp"

namespace mcsim {
namespace {

constexpr Needs kResidualsAlone{.leverages = false,
                                .controls = false,
                                .allows_instruments = true,
                                .reads = Needs::Reads::products};
constexpr Needs kFullLeverage{.controls = false};
constexpr Needs kHadamard{.hadamard = true};
constexpr Needs kAnyLeverages{.reads = Needs::Reads::diagonal};
constexpr Needs kAnyFullLeverages{.controls = false, .reads = Needs::Reads::diagonal};

constexpr Needs with_need(Needs needs, bool Needs::*need) {
  needs.*need = true;
  return needs;
}

/// Those for independent errors, and then those that were registered.
std::deque<Method>& method_registry() {
  const auto of = covariance_method;
  static std::deque<Method> methods{
      of("HO", "classical: one variance for all rows", {rules::ho}, kResidualsAlone),
      of("HC0", "squared residuals (Eicker, White)", {rules::hc0}, kResidualsAlone),
      of("HC1", "HC0 times n / (n - k - r)", {rules::hc1}, kResidualsAlone),
      of("HC2", "divides by one minus the leverage of the controls", {rules::hc2}, kAnyLeverages),
      of("HC3", "divides by the square of that; conservative", {rules::hc3}, kAnyLeverages),
      of("HCK", "Cattaneo, Jansson and Newey (2018); may be undefined", {rules::hck}, kHadamard),
      of("HCK+", "HCK extended to a singular system; always defined", {rules::hck_plus}, kHadamard),
      of("HCA", "Jochmans (2022); depends on the level of the outcome", {rules::hca},
         with_need(kAnyLeverages, &Needs::outcome_level)),
      of("HCAc", "HCA with the outcome centred", {rules::hca_centred}, kAnyLeverages),
      of("KSS", "Kline, Saggio and Sølvsten: leave-out, with full leverage", {rules::kss},
         with_need(kAnyFullLeverages, &Needs::outcome_level)),
      of("HC2-full", "HC2 as in R and Stata, with full leverage", {rules::hc2_full},
         kAnyFullLeverages),
      of("HC3-full", "HC3 as in R and Stata, with full leverage", {rules::hc3_full},
         kAnyFullLeverages),
      of("HC4", "inflates high-leverage rows more, up to the fourth power", {rules::hc4},
         kFullLeverage),
      of("HC4m", "HC4 with a power of at most 2.5", {rules::hc4m}, kFullLeverage),
      of("HC5", "HC4 with a cap that follows the largest leverage", {rules::hc5}, kFullLeverage),
      of("HC2-BM", "HC2-full with Bell-McCaffrey degrees of freedom",
         {rules::hc2_bell_mccaffrey, true}, with_need(kFullLeverage, &Needs::hadamard)),
  };
  return methods;
}

constexpr Needs kForFewControls{
    .leverages = false, .clusters = true, .few_controls = true, .controls = false};
constexpr Needs kScoresAlone = [] {
  Needs needs = with_need(kForFewControls, &Needs::allows_instruments);
  needs.reads = Needs::Reads::products;
  return needs;
}();
constexpr Needs kForManyClusters{.leverages = false,
                                 .clusters = true,
                                 .many_clusters = true,
                                 .one_way = true,
                                 .controls = false};

const std::vector<Method>& clustered_methods() {
  const auto of = covariance_method;
  static const std::vector<Method> methods{
      of("CR0", "clustered: the squared sums of each cluster's scores", {rules::cr0}, kScoresAlone),
      of("CR1", "CR0 scaled as in fixest and reghdfe, with t(G - 1)",
         {rules::cr1, true, JointLaw::f}, kScoresAlone),
      of("CR1-full", "the same, counting nested effects as sandwich does",
         {rules::cr1_full, true, JointLaw::f}, kScoresAlone),
      of("CR2", "Bell and McCaffrey (2002), with their degrees of freedom",
         {rules::cr2, true, JointLaw::hotelling}, with_need(kForFewControls, &Needs::one_way)),
      of("CR3", "the cluster jackknife, with t(G - 1); conservative",
         {rules::cr3, true, JointLaw::f}, with_need(kForFewControls, &Needs::one_way)),
      of("LCOC", "leave-cluster-out; depends on the level of the outcome", {rules::lcoc},
         with_need(kForManyClusters, &Needs::outcome_level)),
      of("LCOCc", "LCOC with the outcome centred; for many controls", {rules::lcoc_centred},
         kForManyClusters),
      of("CRK", "HCK+ for small clusters; for many controls", {rules::crk},
         with_need(with_need(kForManyClusters, &Needs::block_system), &Needs::controls)),
      wild_bootstrap_method("WCR", "the restricted wild bootstrap, with or without clusters",
                            false),
      wild_bootstrap_method("WCR-S", "the same on jackknifed residuals; for few clusters", true),
  };
  return methods;
}

/// A new method goes here. These are not among "all", so that no config gains rows, and a config's
/// own estimator may have their names.
const std::vector<Method>& further_methods() {
  static const std::vector<Method> methods{
      pairs_t_method("PAIRS", "resamples clusters or rows; the bootstrap-t with CR1 or HC1"),
      pairs_se_method("PAIRS-SE", "the standard deviation of those resamples' estimates"),
      randomization_method("RI", "randomization inference on the t statistic; needs an assignment",
                           true),
      randomization_method("RI-beta", "the same on the estimate; for one or two treated units",
                           false),
      usual_errors_method("OLS", "least squares, ignoring any instruments; with HC1 or CR1", false),
      usual_errors_method("2SLS", "two-stage least squares, with HC1 or CR1", true),
      heterogeneous_effects_method("2SLS-HTE", "2SLS, with errors that allow effects to differ"),
      jackknife_method("JIVE1", "the first jackknife for instruments; many controls bias it",
                       Jackknife::jive1),
      jackknife_method("IJIVE", "Ackerberg and Devereux's jackknife; with clusters, CJIVE",
                       Jackknife::ijive),
      jackknife_method("UJIVE", "Kolesár's jackknife; for many instruments and many controls",
                       Jackknife::ujive),
      liml_method("LIML", "maximum likelihood with Bekker's errors; assumes one variance"),
      anderson_rubin_method("AR", "the Anderson-Rubin test; for a few instruments, however weak"),
  };
  return methods;
}

/// A program that registered its own CR1 before there was a built-in one keeps it.
std::vector<const Method*> methods_by_name() {
  std::vector<const Method*> all;
  for (const Method& method : method_registry()) all.push_back(&method);
  const Names taken = names_of(method_registry());
  for (const auto* built_in : {&clustered_methods(), &further_methods()}) {
    for (const Method& method : *built_in) {
      if (!contains(taken, method.name)) all.push_back(&method);
    }
  }
  return all;
}

const Method* method_named(std::string_view name) {
  // Among themselves first, so that a registered name fits in any letter case as it always has.
  if (const auto found = match_name(name, names_of(method_registry())))
    return &method_registry()[*found];
  const std::vector<const Method*> all = methods_by_name();
  Names names;
  for (const Method* method : all) names.push_back(method->name);
  const auto found = match_name(name, names);
  return found ? all[*found] : nullptr;
}

std::vector<ChosenMethod> methods_named(const Names& names) {
  std::vector<ChosenMethod> chosen;
  chosen.reserve(names.size());
  for (const std::string& name : names) chosen.emplace_back(find_method(name));
  return chosen;
}

std::vector<ChosenMethod> methods_for_instruments(bool clustered) {
  std::vector<ChosenMethod> methods;
  for (const Method& method : further_methods()) {
    const ChosenMethod one(method);
    if (one.objection(true).empty() && (!clustered || one.allows_for_clusters()))
      methods.push_back(one);
  }
  return methods;
}

}  // namespace

std::vector<Method> known_methods() {
  std::vector<Method> all;
  for (const Method* method : methods_by_name()) all.push_back(*method);
  return all;
}

bool is_reserved_method_name(std::string_view name) {
  return match_name(name, names_of(method_registry())) ||
         match_name(name, names_of(clustered_methods())) || name == "all";
}

std::vector<ChosenMethod> all_methods(bool clustered, bool instrumented) {
  std::vector<ChosenMethod> methods =
      methods_named(clustered ? names_of(clustered_methods()) : names_of(method_registry()));
  if (!instrumented) return methods;
  std::erase_if(methods, [](const ChosenMethod& one) { return !one.objection(true).empty(); });
  const Names taken = names_of(methods);
  for (ChosenMethod& one : methods_for_instruments(clustered)) {
    if (!contains(taken, one.name)) methods.push_back(std::move(one));
  }
  return methods;
}

std::vector<ChosenMethod> default_methods(bool clustered, bool instrumented) {
  if (instrumented) {
    std::vector<ChosenMethod> methods = methods_for_instruments(clustered);
    std::erase_if(methods, [](const ChosenMethod& one) {
      return !contains(Names{"OLS", "2SLS", "UJIVE", "LIML", "AR"}, one.name);
    });
    return methods;
  }
  return methods_named(
      clustered ? Names{"CR1", "CR2", "CR3", "LCOCc", "CRK", "WCR-S"}
                : Names{"HC0", "HC1", "HC2", "HC3", "HCK", "HCK+", "HCA", "HCAc", "KSS"});
}

void add_randomization(std::vector<ChosenMethod>& methods) {
  for (const Method& method : further_methods()) {
    if (method.needs.assignment && !contains(names_of(methods), method.name))
      methods.emplace_back(method);
  }
}

void register_method(Method method) {
  if (method.name.empty() || !method.run) throw InputError("a method needs a name and a function");
  if (method.fields.variance == method.fields.p) {
    throw InputError(
        fmt::format("the method '{}' must give either a variance or p-values; set one "
                    "of those two in its Fields",
                    method.name));
  }
  if (method.fields.test_only && (method.fields.estimate || method.fields.variance)) {
    throw InputError(fmt::format(
        "the method '{}' is only a test, so it has neither an estimate nor a variance; change its "
        "Fields",
        method.name));
  }
  if (contains(names_of(method_registry()), method.name)) {
    throw InputError(
        fmt::format("there already is an estimator '{}'; choose another name", method.name));
  }
  method_registry().push_back(std::move(method));
}

void register_estimator(Estimator estimator) {
  if (estimator.name.empty() || !estimator.rule)
    throw InputError("an estimator needs a name and a rule");
  register_method(method_of(std::move(estimator)));
}

bool is_known_method(std::string_view name) {
  return method_named(name) != nullptr;
}

const Method& find_method(std::string_view name) {
  if (const Method* method = method_named(name)) return *method;
  throw InputError(fmt::format("unknown estimator '{}'; {}", name,
                               unknown_estimator_advice(name, names_of(known_methods()))));
}

}  // namespace mcsim
