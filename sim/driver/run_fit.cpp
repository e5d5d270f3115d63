#include "sim/driver/run_fit.hpp"

#include <fmt/format.h>

#include "core/cancellation.hpp"
#include "sim/config/estimators_section.hpp"

namespace mcsim {

std::vector<ChosenMethod> default_methods_for(const SamplingColumns& sampling) {
  std::vector<ChosenMethod> methods = default_methods(!sampling.clusters.empty());
  if (!sampling.assignment.of.empty()) add_randomization(methods);
  return methods;
}

void FitOptions::choose_estimators(const Names& names, const std::string& key) {
  const Json list = names == Names{"all"} ? Json("all") : Json(names);
  methods = parse_estimators(Field(list, key), !model.sampling.clusters.empty());
  if (list == "all" && !model.sampling.assignment.of.empty()) add_randomization(methods);
  set_bootstrap_draws(InferenceOptions().bootstrap_draws);
}

void FitOptions::set_bootstrap_draws(Index draws) {
  for (ChosenMethod& chosen : methods) chosen.set_default_draws(draws);
}

Index FitOptions::bootstrap_draws() const {
  for (const ChosenMethod& first : methods) {
    for (const ChosenMethod* one = &first; one != nullptr; one = one->fallback.get()) {
      if (one->draws() > 0 && !contains(one->given, "draws")) return one->draws();
    }
  }
  return 0;
}

void FitOptions::validate() const {
  require_estimators(names_of(methods));
  require_range("alpha", alpha, kLeastAlpha, kMostAlpha);
  model.sampling.assignment.validate();
  for (const ChosenMethod& chosen : methods) {
    if (chosen.needs(&Needs::assignment) && model.sampling.assignment.of.empty()) {
      throw RemediableError(fmt::format("{} assigns the treatment anew; ", chosen.name) +
                            Message(Remedy{"name its column with {}", "assignment"}) +
                            Remedy{", and any units that it went to with {}", "by"});
    }
    if (!chosen.needs_sample_clusters() || !model.sampling.clusters.empty()) continue;
    throw RemediableError(fmt::format("the estimator '{}' needs clusters; ", chosen.name) +
                          Message(Remedy{"name their column with {}", "cluster"}));
  }
}

Analysis run_fit(const FitOptions& options, const Callbacks& callbacks) {
  options.validate();
  const Monitor monitor(callbacks);
  const CancellableWork cancellable(monitor);
  Analysis analysis = analyse(fit_source(options.model, options.methods, monitor), options.methods,
                              options.alpha, options.seed, monitor);
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  return analysis;
}

}  // namespace mcsim
