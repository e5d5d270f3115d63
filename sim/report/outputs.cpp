#include "sim/report/outputs.hpp"

#include "sim/report/audit_json.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/html_report.hpp"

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

Message write_outputs(const Summary& summary, const StudyTables& tables, const Path& folder,
                      bool figures) {
  replace_file(folder / "summary.csv", summary_csv(summary));
  replace_file(folder / "table.tex", to_latex(tables.paper()));
  replace_file(folder / "table.md", to_markdown(tables.full()));
  replace_file(folder / "run.json", json_text(run_json(summary)));
  if (summary.manifest.is_audit) {
    replace_file(folder / "audit.json", json_text(audit_json(summary)));
  } else {
    std::filesystem::remove(folder / "audit.json");
  }
  if (summary.settings().alternatives.empty()) {
    std::filesystem::remove(folder / "power.csv");  // It would belong to an earlier config.
  } else {
    replace_file(folder / "power.csv", power_csv(summary));
  }
  if (summary.manifest.language.empty()) {
    std::filesystem::remove(folder / "errors.csv");
  } else {
    replace_file(folder / "errors.csv", to_csv(errors_table(summary)));
  }
  const Drawings drawings =
      figures ? draw_figures(summary, folder / "figures") : skip_figures(folder / "figures");
  replace_file(folder / "report.html", html_report(summary, tables, drawings));
  return figures ? drawings.hint : Message();
}

}  // namespace mcsim
