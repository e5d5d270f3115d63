// The commands that work from a finished run's folder.

#include <fmt/format.h>

#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/driver/merge.hpp"
#include "sim/driver/run_study.hpp"
#include "sim/report/compare.hpp"
#include "sim/report/csv_outputs.hpp"

namespace mcsim {
namespace {

/// A figure that the run could not give is no match.
bool matches(const ComparedFigure& figure) {
  return std::abs(figure.z) <= kLargestZ;
}

/// A cell's name starts each of its rows, or else stands above them.
Sheet comparison_sheet(const Comparison& comparison, bool cells_above) {
  Sheet sheet;
  sheet.add(Sheet::Row::Kind::header, cells_above ? "" : "Cell",
            {"Estimator", "Measure", "Ours", "Published", "z", ""});
  std::string cell;
  for (const ComparedFigure& figure : comparison.figures) {
    if (cells_above && figure.cell != cell) sheet.add(Sheet::Row::Kind::heading, figure.cell);
    cell = figure.cell;
    sheet.add(Sheet::Row::Kind::body, cells_above ? "" : cell,
              {figure.estimator, figure.measure, paper_number(figure.ours),
               paper_number(figure.published),
               std::isnan(figure.z) ? "–" : fmt::format("{:+.2f}", figure.z),
               matches(figure) ? "" : "OUT"});
  }
  return sheet;
}

}  // namespace

int report_command(const Arguments& arguments) {
  const Store store(arguments.folders[0], Store::Access::update);
  store.warn_if_unlocked(Monitor(warnings_only()));
  const Manifest& manifest = store.manifest();
  publish(summarise(store, manifest, arguments.alpha_or(manifest.settings.alpha)), store.folder(),
          !arguments.no_figures, arguments.quiet);
  if (!manifest.language.empty() && !arguments.quiet)
    print_note(fmt::format("{}: {}", store.folder().string(), why_only_packages_extend(manifest)));
  return kDone;
}

int merge_command(const Arguments& arguments) {
  const Path target = arguments.out.value();
  const auto show = [&](const MergeResult& result) {
    if (!result.blank_folders.empty())
      print_note(fmt::format("Skipped as empty: {}.", list_some(result.blank_folders, 6)));
    if (!arguments.quiet) {
      print_note(fmt::format("Merged {} replications.{}", count_text(result.added),
                             result.repeated == 0
                                 ? ""
                                 : fmt::format(" Another {} were repeats, and count once.",
                                               count_text(result.repeated))));
    }
    publish(result.summary, target, !arguments.no_figures, arguments.quiet);
  };
  const MergeResult result = merge_shards(arguments.folders, target, show, warnings_only());
  if (result.summary.complete()) return kDone;
  print_note(fmt::format(
      "The results are partial. Missing shards: {}. Run them with --shard, and merge again.",
      list_some(result.missing_shards, 200)));
  return kFailed;
}

int export_command(const Arguments& arguments) {
  export_draws(Store(arguments.folders[0], Store::Access::read), print_output);
  return kDone;
}

int compare_command(const Arguments& arguments) {
  const Comparison comparison =
      compare_with_reference(arguments.folders[0], arguments.reference, arguments.reference_config);
  Sheet sheet = comparison_sheet(comparison, false);
  if (sheet.wrapped(output_width(), 2).size() > 1) sheet = comparison_sheet(comparison, true);
  std::size_t outside = 0;
  double largest = 0;
  for (const ComparedFigure& figure : comparison.figures) {
    outside += matches(figure) ? 0 : 1;
    largest = std::fmax(largest, std::abs(figure.z));
  }
  const std::size_t count = comparison.figures.size();
  Document document{
      comparison.config + " against the published figures", {}, {sheet}, comparison.notes};
  document.notes.push_back(
      fmt::format("{}: {} of {} figures are within |z| <= {}; the largest |z| is {:.2f}.",
                  comparison.config, count - outside, count, kLargestZ, largest));
  print_output(to_terminal(document, output_width()));
  return outside == 0 ? kDone : kFailed;
}

}  // namespace mcsim
