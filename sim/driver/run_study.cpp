#include "sim/driver/run_study.hpp"

#include <fmt/format.h>

#include "generated/build_info.hpp"
#include "sim/driver/kernels_used.hpp"
#include "sim/driver/stored_functions.hpp"

namespace mcsim {
namespace {

void note_reuse(const Store& store, const Scheduler& scheduler, const Monitor& monitor) {
  const Count total = store.total_stored();
  if (total == 0) return;
  const RunStatistics statistics = scheduler.statistics();
  std::string note = fmt::format("Reusing {} stored replications.",
                                 count_text(statistics.reused + statistics.extended));
  if (statistics.extended > 0) {
    note +=
        fmt::format(" For {} of them, only {} will be computed.", count_text(statistics.extended),
                    list_some(scheduler.added_estimators(), 8));
  }
  if (const Count others = total - statistics.reused - statistics.extended; others > 0) {
    note += fmt::format(" Another {} do not belong to this run, and are kept.", count_text(others));
  }
  monitor.note(note);
}

Store store_for(const RunOptions& options) {
  if (!options.folder) return {};
  return {*options.folder, options.fresh ? Store::Access::fresh : Store::Access::create};
}

StudyResult lead_study(Study& study, MpiTeam& team, int threads, const RunOptions& options,
                       const Monitor& monitor) {
  const Stopwatch stopwatch;
  Manifest& manifest = study.manifest;
  Store store = store_for(options);
  store.warn_if_unlocked(monitor);
  if (!options.takes_functions && !store.manifest().language.empty()) {
    throw RemediableError(fmt::format("{}: {} To run another study, ", store.folder().string(),
                                      why_only_packages_extend(store.manifest())) +
                          Message(other_folder_remedy()));
  }
  if (options.folder && !study.functions.empty()) settle_editions(study, store, threads, monitor);
  manifest.run = {{"version", build::kVersion}, {"compiler", build::kCompiler},
                  {"flags", build::kFlags},     {"kernels", kernels().name},
                  {"threads", threads},         {"ranks", team.size()}};
  std::vector<const DrawIdentity*> identities;
  identities.reserve(study.cells.size());
  for (const CellPlan& cell : study.cells) identities.push_back(&cell.identity);
  recognise_first_format(store, identities);
  KernelsUsed used;
  used.add(store.manifest());
  store.set_manifest(manifest);

  Scheduler scheduler(study, store, monitor);
  note_reuse(store, scheduler, monitor);
  if (scheduler.statistics().reused + scheduler.statistics().extended == 0) used = {};
  if (scheduler.has_work()) {
    used.add(kernels().name);
    for (const std::string& name : team.kernels_of_ranks()) used.add(name);
  }
  used.record(manifest, monitor);
  if (manifest.run != store.manifest().run) store.set_manifest(manifest);
  team.lead(study, scheduler, threads);
  StudyResult result{{}, scheduler.statistics(), stopwatch.seconds(), scheduler.stopped()};
  manifest.run["timings"] = {{"wall_seconds", result.seconds},
                             {"replications_computed", result.statistics.computed},
                             {"replications_reused", result.statistics.reused},
                             {"blocks", result.statistics.blocks},
                             {"coordination_seconds", result.statistics.coordination_seconds}};
  store.set_manifest(manifest);
  result.summary = summarise(store, manifest, manifest.settings.alpha);
  if (study.complete && !result.stopped) {
    study.complete(result.summary);
    store.set_manifest(result.summary.manifest);
  }
  if (options.on_finish) options.on_finish(result);
  return result;
}

}  // namespace

std::string why_only_packages_extend(const Manifest& manifest) {
  return fmt::format(
      "its study calls a user's own {0} functions, and a store never holds code, so the program "
      "can report on it, but cannot extend it; repeat its call in {0} for that.",
      manifest.language);
}

void RunOptions::validate() const {
  require_range("threads", threads, 0, kMostThreads);
  require_range("shard.of", static_cast<double>(shard.of), 1, kMostShards);
  require_range("shard.number", static_cast<double>(shard.number), 1,
                static_cast<double>(shard.of));
  if (shard.of > 1 && !folder) {
    throw InputError("a shard without a folder could never be merged; give it one");
  }
}

StudyResult run_plan(Study study, const RunOptions& options, const Monitor& monitor) {
  study.manifest.shard = options.shard;
  study.manifest.command = options.command;
  MpiTeam alone;
  MpiTeam& team = options.team != nullptr ? *options.team : alone;
  team.agree(study.manifest, options.folder.value_or(""), options.fresh);
  if (options.on_start) options.on_start();
  const int threads =
      options.threads > 0 ? options.threads : default_threads(study, team.local_size());
  if (team.leads()) return lead_study(study, team, threads, options, monitor);
  team.follow(study, threads, monitor);
  return {};
}

StudyResult run_study(const StudyOptions& options, const Callbacks& callbacks) {
  options.run.validate();
  const Monitor monitor(callbacks);
  return run_plan(plan_study(options.config, monitor), options.run, monitor);
}

}  // namespace mcsim
