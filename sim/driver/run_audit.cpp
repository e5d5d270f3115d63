#include "sim/driver/run_audit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/cancellation.hpp"
#include "core/formula/tokens.hpp"
#include "core/model/bootstrap_warnings.hpp"
#include "sim/base/keys.hpp"
#include "sim/config/stored_methods.hpp"
#include "sim/driver/audit_functions.hpp"
#include "sim/driver/own_results.hpp"

namespace mcsim {
namespace {

Json audit_identity(const ModelSource& source, const std::string& data_digest,
                    const FittedModel& model) {
  Json identity{"audit", data_digest, source.formula, model.focus, source.min_count};
  if (model.data.reading.corrects_first_release) identity.push_back("corrected");
  if (model.data.reading.merges_near_values) identity.push_back("merged");
  if (source.missing_words) identity.push_back(*source.missing_words);
  if (!model.clusters.empty()) identity.push_back(Json{{"cluster", names_of(model.clusters)}});
  if (!model.weights.empty()) identity.push_back(Json{{"weights", model.weights}});
  if (!model.data.subset.empty()) identity.push_back(Json{{"subset", model.data.subset}});
  if (model.assignment)
    identity.push_back(Json{{"assignment", assignment_to_json(source.sampling.assignment)}});
  for (const ModelHypothesis& hypothesis : model.hypotheses)
    identity.push_back(Json{{"test", canonical_tokens(hypothesis.text)}});
  // Rows that lack a method's own cluster are left out for all methods.
  const auto& columns = model.data.columns;
  if (!model.other_clusters.empty() && std::ranges::any_of(columns, &ColumnReport::missing))
    identity.push_back(Json{{"rows", digest(Json(model.kept_rows).dump())}});
  return identity;
}

Study plan_audit_of(const AuditOptions& options, const FittedModel& model,
                    const std::string& data_digest) {
  Settings settings;
  settings.name = options.name;
  settings.title = "Audit of " + Path(options.fit.model.data_name()).filename().string();
  settings.replications = options.replications.value_or(kMostAuditRounds * kAuditRound);
  settings.alpha = options.fit.alpha;
  settings.seed = options.seed;
  Study study =
      plan_audit(model, settings, options.fit.methods,
                 audit_identity(options.fit.model, data_digest, model), options.fit.functions);
  if (!study.functions.empty()) add_changes(model, options.fit.model, study);
  return study;
}

void describe_audit(const FitOptions& options, const FittedModel& model, Manifest& manifest) {
  const ModelSource& source = options.model;
  const Settings& settings = manifest.settings;
  const auto* path = std::get_if<std::string>(&source.data);
  manifest.config = {{"name", settings.name},
                     {"data", path != nullptr ? Json(*path) : Json()},
                     {"formula", source.formula},
                     {"focus", model.focus},
                     {"min_count", source.min_count},
                     {"estimators", names_of(options.methods)},
                     {"replications", settings.replications},
                     {"alpha", settings.alpha},
                     {"seed", settings.seed}};
  if (source.missing_words) manifest.config["na"] = *source.missing_words;
  if (!model.clusters.empty()) manifest.config["cluster"] = names_of(model.clusters);
  if (!model.weights.empty()) manifest.config["weights"] = model.weights;
  if (!source.sampling.subset.empty()) manifest.config["subset"] = source.sampling.subset;
  if (model.assignment)
    manifest.config["assignment"] = assignment_to_json(source.sampling.assignment);
  if (!source.focus.tests.empty()) manifest.config["test"] = source.focus.tests;
  if (options.bootstrap_draws() > 0) manifest.config["bootstrap_draws"] = options.bootstrap_draws();
  manifest.description = describe_model(model);
  manifest.description.insert(manifest.description.begin(),
                              "The regression is " + source.formula + ".");
  if (!model.hypotheses.empty()) {
    manifest.description.emplace_back(
        "A hypothesis is tested where it is true: its right side is the value that the fit gives "
        "its left side.");
  }
  for (const ChosenMethod& chosen : options.methods) {
    if (std::string sentence = describe_method(chosen); !sentence.empty())
      manifest.description.push_back(std::move(sentence));
  }
  for (const OwnFunction& method : options.functions.methods) {
    manifest.config["methods"].push_back(method.name);
    manifest.description.push_back(options.functions.describe(method));
  }
  AuditRecord& record = manifest.audit;
  if (record.round > 0) manifest.config["replications"] = nullptr;
  record.formula = source.formula;
  record.clusters = fmt::format("{}", fmt::join(names_of(model.clusters), " and "));
  record.weights = model.weights;
  record.coarser_effects = model.coarser.names;
  record.cluster_warnings = correlation_warnings(model);
  if (!record.cluster_warnings.empty())
    record.correlated_effects = names_of(model.coarser.correlated);
}

}  // namespace

void AuditOptions::validate() const {
  fit.validate();
  require_range("replications", static_cast<double>(replications.value_or(1)), 1,
                kMostReplications);
  run.validate();
}

Study plan_audit(const AuditOptions& options, const Monitor& monitor) {
  options.validate();
  const CancellableWork cancellable(monitor);
  std::string data_digest;
  const FittedModel model =
      fit_source(options.fit.model, options.fit.methods, monitor, &data_digest);
  return plan_audit_of(options, model, data_digest);
}

StudyResult run_audit(const AuditOptions& options, const Callbacks& callbacks) {
  options.validate();
  const Monitor monitor(callbacks);
  std::optional<CancellableWork> cancellable(monitor);
  std::string data_digest;
  const FittedModel model =
      fit_source(options.fit.model, options.fit.methods, monitor, &data_digest);
  if (fits_exactly(model.fit)) {
    throw InputError(
        "the model fits exactly, so there are no errors to imitate; check that no regressor "
        "restates the outcome");
  }
  for (const std::string& warning : model.warnings) monitor.warn(warning);
  for (const std::string& warning :
       bootstrap_warnings(model.fit, options.fit.methods, options.fit.alpha))
    monitor.warn(warning);
  if (options.on_fitted) options.on_fitted(model);
  monitor.throw_if_cancelled();
  Study study = plan_audit_of(options, model, data_digest);
  if (!options.replications) study.manifest.audit.round = kAuditRound;
  describe_audit(options.fit, model, study.manifest);
  if (!study.functions.empty()) settle_audited_forms(study, monitor);
  const OwnFit own(model, options.fit, options.seed, study);
  for (const std::string& warning : own.record_results(study.manifest.audit, monitor))
    monitor.warn(warning);
  study.complete = [&own](Summary& summary) { own.record_intervals(summary); };
  cancellable.reset();  // A run keeps the draws that it has begun.
  return run_plan(std::move(study), options.run, monitor);
}

}  // namespace mcsim
