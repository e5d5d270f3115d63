#include <fmt/format.h>
#include <unistd.h>

#include "sim/commands/commands.hpp"
#include "sim/driver/progress.hpp"
#include "sim/driver/workers.hpp"
#include "sim/report/sheet.hpp"
#include "sim/report/terminal.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostListedCells = 40;
constexpr Count kSuggestedReuse = 50;

/// Seconds for one replication: timed, or from the count of operations if one would take long.
double replication_seconds(const Study& study, std::size_t cell, Replicator& replicator) {
  constexpr double kTrialSeconds = 0.02;
  constexpr double kOperationsPerSecond = 3e10;
  const Count batch = study.cells[cell].batch;
  const double guess = study.cells[cell].operations / kOperationsPerSecond;
  if (guess > 3) return guess / static_cast<double>(batch);

  Outcome trial = replicator.run({cell, {0, batch}});
  // The first batch also pays for the workspaces, so it counts only if it was slow.
  if (trial.seconds < 10 * kTrialSeconds) {
    const auto batches = static_cast<Count>(std::clamp(kTrialSeconds / trial.seconds, 1.0, 500.0));
    trial = replicator.run({cell, {batch, batch * (1 + batches)}});
  }
  return trial.seconds / static_cast<double>(trial.task.range.size());
}

/// All cells, or an even sample of many.
std::vector<std::size_t> sampled_cells(const Study& study) {
  const std::size_t count = std::min(study.cells.size(), kMostListedCells);
  std::vector<std::size_t> cells(count);
  for (std::size_t i = 1; i < count; ++i) cells[i] = i * (study.cells.size() - 1) / (count - 1);
  return cells;
}

/// One thread's seconds for the whole study. `sheet` gets a row for each cell that was timed.
double study_seconds(const Study& study, Sheet& sheet) {
  const Manifest& manifest = study.manifest;
  const std::vector<std::size_t> cells = sampled_cells(study);
  Replicator replicator(study);
  double total = 0;
  for (const std::size_t cell : cells) {
    const double seconds = replication_seconds(study, cell, replicator);
    total += seconds * static_cast<double>(manifest.settings.replications);
    sheet.add(Sheet::Row::Kind::body,
              manifest.settings.grid.empty() ? "the only one" : manifest.cell_name(cell),
              {count_text(manifest.cells[cell].rows), count_text(manifest.cells[cell].controls),
               fmt::format("{:.3f}", 1000 * seconds)});
  }
  return total * static_cast<double>(study.cells.size()) / static_cast<double>(cells.size());
}

/// How many times faster the study is with shared controls; 1 if it cannot share them.
double gain_from_reuse(Config config, double seconds) {
  if (config.settings.redraw_controls_every > 1 ||
      config.settings.replications < 20 * kSuggestedReuse)
    return 1;
  config.settings.redraw_controls_every = kSuggestedReuse;
  try {
    const Study study = plan_study(config);
    if (std::all_of(study.cells.begin(), study.cells.end(),
                    [](auto& cell) { return cell.fixed_controls; }))
      return 1;
    Sheet unused;
    return seconds / study_seconds(study, unused);
  } catch (const InputError&) {
    return 1;
  }
}

std::string size_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::ceil(bytes / 1e6))
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

}  // namespace

int check_command(const Arguments& arguments) {
  keep_freed_memory();
  const Config config = load_config(arguments);
  const Study study = plan_study(config);
  const Settings& settings = config.settings;
  const std::size_t cells = study.cells.size();
  const int threads =
      arguments.threads
          ? static_cast<int>(parse_whole_option("--threads", *arguments.threads, 1, 1024))
          : default_threads(study, 1);

  Sheet sheet{cells > kMostListedCells ? fmt::format("{} of the cells:", kMostListedCells) : ""};
  sheet.add(Sheet::Row::Kind::header, "Cell", {"Rows", "Controls", "ms a draw"});
  const double seconds = study_seconds(study, sheet);
  double memory = 0;
  for (const Cell& cell : study.cells) memory = std::max(memory, cell.memory);
  const double records = static_cast<double>(cells) * static_cast<double>(settings.replications);

  Document document{fmt::format("{} is valid: {}", config.source, settings.title),
                    study.manifest.description,
                    {sheet},
                    {}};
  document.notes = {
      fmt::format("{} {} of {}{} replications, with {}.", count_text(static_cast<Count>(cells)),
                  cells == 1 ? "cell" : "cells", settings.target_mcse > 0 ? "at most " : "",
                  count_text(settings.replications),
                  fmt::join(names_of(settings.estimators), ", ")),
      fmt::format("Estimated time: {} on {} thread{}. Memory: about {}. Disk: {}.",
                  duration_text(seconds / threads), threads, threads == 1 ? "" : "s",
                  size_text(3e7 + memory * threads),
                  size_text(records * static_cast<double>(study.manifest.layout().size())))};
  if (const double gain = seconds < 2 ? 1 : gain_from_reuse(config, seconds); gain >= 2) {
    document.notes.push_back(fmt::format(
        "With \"redraw_controls_every\": {0} it would run about {1:.0f} times faster: each draw of "
        "the "
        "controls then serves {0} replications, and the Monte Carlo errors allow for that.",
        kSuggestedReuse, gain));
  }
  print_output(to_terminal(document, terminal_width(STDOUT_FILENO)));
  return kDone;
}

}  // namespace mcsim
