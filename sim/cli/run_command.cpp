#include <fmt/format.h>

#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/cli/progress_bar.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/progress_text.hpp"
#include "system/program.hpp"

namespace mcsim {

int run_in_console(RunOptions& options, const Arguments& arguments,
                   const std::function<StudyResult(const Callbacks&)>& run) {
  const auto bar = std::make_shared<ProgressBar>();
  // Until the draws begin there is nothing to save, so a signal may end the process.
  options.on_start = [bar] {
    sys::keep_freed_memory();
    catch_interrupts();
    *bar = {};
  };
  options.on_finish = [&](const StudyResult& result) {
    print_bar("");
    if (!arguments.quiet && result.statistics.computed > 0) {
      print_note(fmt::format("Computed {} replications in {}.",
                             count_text(result.statistics.computed),
                             duration_text(result.seconds)));
    }
    publish(result.summary, options.folder.value(),
            !arguments.no_figures && !result.stopped && options.shard.of == 1, arguments.quiet);
  };
  Callbacks callbacks{.on_warning = print_warning, .is_cancelled = interrupted};
  if (!arguments.quiet) {
    callbacks.on_progress = [bar](const Progress& progress) { bar->show(progress); };
    callbacks.on_note = print_note;
  }
  const StudyResult result = run(callbacks);
  if (!arguments.team->leads()) return arguments.team->leaders_status().value_or(kInterrupted);
  if (!result.stopped) return kDone;
  print_note("Interrupted. What was done is saved; the same command, without --fresh, resumes.");
  return kInterrupted;
}

int run_command(const Arguments& arguments) {
  StudyOptions options{arguments.load_config()};
  options.run = arguments.run_options(options.config.settings.name);
  const Overrides& overrides = arguments.overrides;
  std::string& command = options.run.command = "mcsim " + quote_shell(arguments.config);
  for (const std::string& assignment : overrides.assignments)
    command += " --set " + quote_shell(assignment);
  if (overrides.replications) command += " --replications " + *overrides.replications;
  if (overrides.seed) command += " --seed " + *overrides.seed;
  return run_in_console(options.run, arguments,
                        [&](const Callbacks& callbacks) { return run_study(options, callbacks); });
}

}  // namespace mcsim
