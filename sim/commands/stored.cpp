// The commands that work from a finished run's folder.

#include <fmt/format.h>
#include <unistd.h>

#include "sim/commands/commands.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/sheet.hpp"
#include "sim/report/terminal.hpp"
#include "sim/summary/compare.hpp"

namespace mcsim {

int report_command(const Arguments& arguments) {
  const Store store(arguments.folders[0], Store::Access::update);
  const Manifest manifest = store.manifest();
  const double alpha = arguments.alpha ? parse_option("--alpha", *arguments.alpha, parse_alpha)
                                       : manifest.settings.alpha;
  publish(summarise(store, manifest, alpha), store.folder(), arguments.output_options());
  return kDone;
}

int export_command(const Arguments& arguments) {
  export_draws(Store(arguments.folders[0], Store::Access::read), print_output);
  return kDone;
}

int compare_command(const Arguments& arguments) {
  const Comparison comparison =
      compare_with_reference(arguments.folders[0], arguments.reference, arguments.reference_config);
  Sheet sheet;
  sheet.add(Sheet::Row::Kind::header, "Cell",
            {"Estimator", "Measure", "Ours", "Published", "z", ""});
  std::size_t outside = 0;
  double largest = 0;
  for (const ComparedFigure& figure : comparison.figures) {
    // A figure that the run could not give is no match.
    const bool within = std::abs(figure.z) <= kLargestZ;
    outside += within ? 0 : 1;
    largest = std::fmax(largest, std::abs(figure.z));
    sheet.add(Sheet::Row::Kind::body, figure.cell,
              {figure.estimator, figure.measure, paper_number(figure.ours),
               paper_number(figure.published),
               std::isnan(figure.z) ? "–" : fmt::format("{:+.2f}", figure.z), within ? "" : "OUT"});
  }
  const std::size_t count = comparison.figures.size();
  Document document{comparison.config + " against the published figures", {}, {sheet}, {}};
  if (comparison.not_run > 0) {
    document.notes.push_back(
        fmt::format("{} published figures are for cells or estimators that the run does not have.",
                    comparison.not_run));
  }
  document.notes.push_back(
      fmt::format("{}: {} of {} figures are within |z| <= {}; the largest |z| is {:.2f}.",
                  comparison.config, count - outside, count, kLargestZ, largest));
  print_output(to_terminal(document, terminal_width(STDOUT_FILENO)));
  return outside == 0 ? kDone : kFailed;
}

}  // namespace mcsim
