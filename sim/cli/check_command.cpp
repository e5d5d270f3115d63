#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/driver/cost.hpp"
#include "sim/report/progress_text.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

std::string size_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::ceil(bytes / 1e6))
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

Sheet timed_cells(const Manifest& manifest, const Cost& cost) {
  Sheet sheet{cost.timed.size() < manifest.cells.size()
                  ? fmt::format("{} of the cells:", cost.timed.size())
                  : ""};
  sheet.add(Sheet::Row::Kind::header, "Cell", {"Rows", "Controls", "ms a draw"});
  for (const auto& [cell, seconds] : cost.timed) {
    sheet.add(Sheet::Row::Kind::body,
              manifest.settings.grid.empty() ? "the only one" : manifest.cell_name(cell),
              {count_text(manifest.cells[cell].rows), count_text(manifest.cells[cell].controls),
               fmt::format("{:.3f}", 1000 * seconds)});
  }
  return sheet;
}

}  // namespace

int check_command(const Arguments& arguments) {
  constexpr double kProgramBytes = 3e7;
  sys::keep_freed_memory();
  const Config config = arguments.load_config();
  const int asked = arguments.thread_count();
  const Study study = plan_study(config, Monitor(warnings_only()));
  const Settings& settings = study.manifest.settings;
  const std::size_t cells = study.cells.size();
  const int threads = asked > 0 ? asked : default_threads(study, 1);
  const Cost cost = estimate_cost(study);

  Document document{fmt::format("{} is valid: {}", config.source, settings.title),
                    study.manifest.description,
                    {timed_cells(study.manifest, cost)},
                    {}};
  document.notes = {
      fmt::format("{} {} of {}{} replications, with {}.", count_text(static_cast<Count>(cells)),
                  cells == 1 ? "cell" : "cells", settings.target_mcse > 0 ? "at most " : "",
                  count_text(settings.replications),
                  fmt::join(names_of(settings.estimators), ", ")),
      fmt::format("Estimated time: {} on {} thread{}. Memory: about {}. Disk: {}.",
                  duration_text(cost.thread_seconds / threads), threads, threads == 1 ? "" : "s",
                  size_text(kProgramBytes + cost.thread_memory * threads), size_text(cost.disk))};
  if (const double gain = cost.thread_seconds < 2 ? 1 : gain_from_reuse(config, cost); gain >= 2) {
    document.notes.push_back(fmt::format(
        "With \"redraw_controls_every\": {0} it would run about {1:.0f} times faster: each draw of "
        "the controls then serves {0} replications, and the Monte Carlo errors allow for that.",
        kSuggestedReuse, gain));
  }
  print_output(to_terminal(document, output_width()));
  return kDone;
}

}  // namespace mcsim
