#include "sim/driver/run_fit.hpp"

#include <fmt/format.h>

namespace mcsim {

void FitOptions::validate() const {
  require_estimators(names_of(procedures));
  require_range("alpha", alpha, kLeastAlpha, kMostAlpha);
  for (const Procedure& procedure : procedures) {
    if (!procedure.needs.clusters || !model.sampling.clusters.empty()) continue;
    throw InputError(fmt::format(
        "the estimator '{}' needs clusters; name their column with --cluster", procedure.name));
  }
}

Analysis run_fit(const FitOptions& options, const Callbacks& callbacks) {
  options.validate();
  const Monitor monitor(callbacks);
  Analysis analysis = analyse(fit_source(options.model, monitor), options.procedures, options.alpha,
                              options.seed, monitor);
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  return analysis;
}

}  // namespace mcsim
