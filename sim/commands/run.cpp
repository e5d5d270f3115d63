#include <fmt/format.h>

#include "generated/build_info.hpp"
#include "sim/cluster/cluster.hpp"
#include "sim/commands/commands.hpp"
#include "sim/driver/interrupt.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

constexpr double kMostThreads = 1024;
constexpr double kMostShards = 100'000;

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) {
    throw InputError(
        fmt::format("--shard {}: write I/N for part I of N, as in --shard 3/10", text));
  }
  const Count of = parse_whole_option("--shard's N", text.substr(slash + 1), 1, kMostShards);
  return {parse_whole_option("--shard's I", text.substr(0, slash), 1, static_cast<double>(of)), of};
}

Path results_folder(const Manifest& manifest, const Arguments& arguments) {
  if (arguments.out) return *arguments.out;
  Path folder = Path("results") / manifest.settings.name;
  if (!arguments.shard) return folder;
  return folder / fmt::format("shard-{}-of-{}", manifest.shard.number, manifest.shard.of);
}

void note_reuse(const Store& store, Count reused) {
  if (store.total_stored() == 0) return;
  const Count others = store.total_stored() - reused;
  print_note(fmt::format("Reusing {} stored replications.{}", count_text(reused),
                         others == 0
                             ? ""
                             : fmt::format(" Another {} do not belong to this run, and are kept.",
                                           count_text(others))));
}

int lead_study(Study& study, Cluster& cluster, int threads, const Arguments& arguments) {
  const Stopwatch stopwatch;
  Manifest& manifest = study.manifest;
  Store store(results_folder(manifest, arguments),
              arguments.fresh ? Store::Access::fresh : Store::Access::create);
  manifest.run = {{"version", build::kVersion},
                  {"compiler", build::kCompiler},
                  {"flags", build::kFlags},
                  {"threads", threads},
                  {"ranks", cluster.size()}};
  store.set_manifest(manifest);

  RunStatistics statistics;
  {
    Scheduler scheduler(study, store, arguments.quiet);
    if (!arguments.quiet) note_reuse(store, scheduler.statistics().reused);
    cluster.lead(study, scheduler, threads);
    statistics = scheduler.statistics();
  }
  const bool was_interrupted = interrupted();
  manifest.run["timings"] = {{"wall_seconds", stopwatch.seconds()},
                             {"replications_computed", statistics.computed},
                             {"replications_reused", statistics.reused},
                             {"blocks", statistics.blocks},
                             {"coordination_seconds", statistics.coordination_seconds}};
  store.set_manifest(manifest);
  if (!arguments.quiet && statistics.computed > 0) {
    print_note(fmt::format("Computed {} replications in {}.", count_text(statistics.computed),
                           duration_text(stopwatch.seconds())));
  }

  const Summary summary = summarise(store, manifest, manifest.settings.alpha);
  // Under MPI a run also stops when only another rank was signalled.
  const bool stopped = was_interrupted || (manifest.shard.of == 1 && !summary.complete());
  OutputOptions options = arguments.output_options();
  options.figures = options.figures && !stopped && manifest.shard.of == 1;
  publish(summary, store.folder(), options);
  if (stopped)
    print_note("Interrupted. What was done is saved; the same command, without --fresh, resumes.");
  cluster.dismiss();
  return stopped ? kInterrupted : kDone;
}

}  // namespace

Count parse_whole_option(const std::string& option, const std::string& text, double least,
                         double most) {
  return static_cast<Count>(parse_option(
      option, text, [=](const Field& field) { return field.number(least, most, true); }));
}

Config load_config(const Arguments& arguments) {
  Config config = load_config(arguments.config, arguments.overrides);
  for (const std::string& warning : config.warnings) {
    print_note(fmt::format("warning: {}: {}", config.source, warning));
  }
  return config;
}

int execute_study(Study study, const Arguments& arguments) {
  keep_freed_memory();
  if (arguments.shard) study.manifest.shard = parse_shard(*arguments.shard);
  const Count asked =
      arguments.threads ? parse_whole_option("--threads", *arguments.threads, 1, kMostThreads) : 0;
  Cluster cluster;
  catch_interrupts();
  const int threads =
      asked > 0 ? static_cast<int>(asked) : default_threads(study, cluster.local_size());
  return cluster.leads() ? lead_study(study, cluster, threads, arguments)
                         : cluster.follow(study, threads);
}

int run_command(const Arguments& arguments) {
  Study study = plan_study(load_config(arguments));
  const Overrides& overrides = arguments.overrides;
  std::string& command = study.manifest.command = "mcsim " + quote_shell(arguments.config);
  for (const std::string& assignment : overrides.assignments)
    command += " --set " + quote_shell(assignment);
  if (overrides.replications) command += " --replications " + *overrides.replications;
  if (overrides.seed) command += " --seed " + *overrides.seed;
  return execute_study(std::move(study), arguments);
}

}  // namespace mcsim
