#include "sim/driver/run_fit.hpp"

#include <fmt/format.h>

#include "core/cancellation.hpp"
#include "sim/config/study_procedure.hpp"

namespace mcsim {

void FitOptions::choose_estimators(const Names& names, const std::string& key) {
  const Json list = names == Names{"all"} ? Json("all") : Json(names);
  procedures.clear();
  for (const StudyProcedure& chosen :
       parse_estimators(Field(list, key), !model.sampling.clusters.empty()))
    procedures.emplace_back(chosen.procedure).set_draws(Bootstrap().draws);
}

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
  const CancellableWork cancellable(monitor);
  Analysis analysis = analyse(fit_source(options.model, monitor), options.procedures, options.alpha,
                              options.seed, monitor);
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  return analysis;
}

}  // namespace mcsim
