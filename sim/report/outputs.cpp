#include "sim/report/outputs.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "sim/report/csv_outputs.hpp"
#include "sim/report/html_report.hpp"
#include "sim/report/tables.hpp"
#include "sim/report/terminal.hpp"

namespace mcsim {
namespace {

constexpr int kRunFormat = 1;

Json run_json(const Summary& summary) {
  const Manifest& manifest = summary.manifest;
  Json json{{"format", kRunFormat},
            {"status", summary.complete() ? "complete" : "partial"},
            {"command", manifest.command},
            {"config", manifest.config},
            {"alpha", summary.alpha}};
  if (manifest.shard.of > 1) json["shard"] = {manifest.shard.number, manifest.shard.of};
  json.update(manifest.run);
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    json["cells"].push_back({{"name", manifest.cell_name(cell)},
                             {"fingerprint", manifest.cells[cell].fingerprint},
                             {"replications", summary.cells[cell].replications},
                             {"thread_seconds", summary.cells[cell].seconds}});
  }
  return json;
}

}  // namespace

void publish(const Summary& summary, const Path& folder, const OutputOptions& options) {
  Document document = full_document(summary);
  replace_file(folder / "summary.csv", summary_csv(summary));
  replace_file(folder / "table.tex", to_latex(results_document(summary)));
  replace_file(folder / "table.md", to_markdown(document));
  replace_file(folder / "run.json", json_text(run_json(summary)));
  if (summary.settings().alternatives.empty()) {
    std::filesystem::remove(folder / "power.csv");  // It would belong to an earlier config.
  } else {
    replace_file(folder / "power.csv", power_csv(summary));
  }
  const Drawings drawings = options.figures ? draw_figures(summary, folder / "figures")
                                            : skip_figures(folder / "figures");
  replace_file(folder / "report.html", html_report(summary, drawings));

  const std::size_t width = terminal_width(STDOUT_FILENO);
  std::string text = to_terminal(document, width);
  if (summary.manifest.is_audit) {
    text += '\n';
    for (const std::string& line : audit_verdict(summary)) text += wrap_paragraph(line, width, 2);
  }
  print_output(text);
  if (options.figures && !drawings.hint.empty()) print_note(drawings.hint);
  if (!options.quiet)
    print_note(fmt::format("Results are in {}; start with report.html.", folder.string()));
}

}  // namespace mcsim
