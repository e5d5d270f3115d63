#include "sim/driver/run_fit.hpp"

#include <fmt/format.h>

#include "core/cancellation.hpp"
#include "sim/config/estimators_section.hpp"

namespace mcsim {
namespace {

/// Leaves a method to the fits that it suits, unless it suits none or a fit would have none.
void share_out_methods(std::vector<FitOptions>& fits) {
  const auto instrumented = [](const FitOptions& one) { return one.model.has_instruments(); };
  if (std::ranges::all_of(fits, instrumented) || std::ranges::none_of(fits, instrumented)) return;
  for (FitOptions& fit : fits) {
    const auto is_unsuited = [&](auto& one) { return !one.objection(instrumented(fit)).empty(); };
    if (!std::ranges::all_of(fit.methods, is_unsuited)) std::erase_if(fit.methods, is_unsuited);
  }
}

}  // namespace

std::vector<ChosenMethod> default_methods_for(const ModelSource& model) {
  std::vector<ChosenMethod> methods =
      default_methods(!model.sampling.clusters.empty(), model.has_instruments());
  if (!model.sampling.assignment.of.empty()) add_randomization(methods);
  return methods;
}

void FitOptions::choose_estimators(const Names& names, const std::string& key) {
  const Json list = names == Names{"all"} ? Json("all") : Json(names);
  methods = parse_estimators(Field(list, key), !model.sampling.clusters.empty(), {},
                             model.has_instruments());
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
  if (model.has_instruments()) return "2SLS";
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
  const bool instrumented = model.has_instruments();
  for (const ChosenMethod& chosen : methods) {
    // An assignment is itself refused with instruments, which tells the cause better.
    if (model.sampling.assignment.of.empty()) chosen.require_suits(instrumented);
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
  const Iteration iteration = iteration_for(
      options.methods, options.model.has_instruments(), !options.model.sampling.clusters.empty(),
      {.threads = options.threads, .leverage_draws = options.leverage_draws, .seed = options.seed});
  Analysis analysis =
      analyse(fit_source(options.model, options.methods, monitor, nullptr, iteration),
              options.methods, options.alpha, options.seed, monitor);
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  return analysis;
}

void run_fits(std::vector<FitOptions> fits, const TakeFit& take) {
  share_out_methods(fits);
  for (const FitOptions& options : fits) options.validate();
  fits.at(0).model.keep_file();
  std::map<std::string, std::size_t> lacking;
  for (std::size_t place = 0; place < fits.size(); ++place) {
    ModelSource& source = fits[place].model;
    source.measures_fit = source.focus.may_lack_some = true;
    source.kept_file = fits[0].model.kept_file;
    try {
      const Analysis analysis = run_fit(fits[place]);
      for (const std::string& name : analysis.model.lacking_focus) ++lacking[name];
      take(analysis, fits[place].methods, place);
    } catch (const InputError& error) {
      rethrow_within(fmt::format("formula {}: ", place + 1), error);
    }
  }
  for (const auto& [name, count] : lacking) {
    if (count < fits.size()) continue;
    throw InputError(fmt::format(
        "the focus '{}' is no term or column of any formula; check its spelling", name));
  }
}

}  // namespace mcsim
