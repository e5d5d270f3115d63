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

std::string FitOptions::advised_estimator() const {
  const std::size_t dimensions = model.sampling.clusters.size();
  return dimensions == 0 ? "HCAc" : dimensions == 1 ? "CR2" : "CR1";
}

void FitOptions::keep_advised() {
  std::erase_if(methods, [this](const ChosenMethod& one) {
    return one.name != advised_estimator() && !one.needs(&Needs::assignment);
  });
}

void FitOptions::validate() const {
  if (!methods.empty() || functions.empty()) require_estimators(names_of(methods));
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

void run_fits(FitOptions options, const Names& formulas,
              const std::function<void(const Analysis&, std::size_t)>& take) {
  options.validate();
  ModelSource& source = options.model;
  source.measures_fit = source.focus.may_lack_some = true;
  source.keep_file();
  std::map<std::string, std::size_t> lacking;
  for (std::size_t place = 0; place < formulas.size(); ++place) {
    source.formula = formulas[place];
    try {
      const Analysis analysis = run_fit(options);
      for (const std::string& name : analysis.model.lacking_focus) ++lacking[name];
      take(analysis, place);
    } catch (const InputError& error) {
      rethrow_within(fmt::format("formula {}: ", place + 1), error);
    }
  }
  for (const auto& [name, count] : lacking) {
    if (count < formulas.size()) continue;
    throw InputError(fmt::format(
        "the focus '{}' is no term or column of any formula; check its spelling", name));
  }
}

}  // namespace mcsim
