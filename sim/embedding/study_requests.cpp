#include <fmt/format.h>

#include "sim/driver/replication_data.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/embedding/replies.hpp"
#include "sim/embedding/requests.hpp"
#include "sim/report/audit_json.hpp"
#include "sim/report/audit_table.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/outputs.hpp"

namespace mcsim {
namespace {

/// With a folder, it gets the program's outputs too. `notes` hears why figures are missing there.
RunOptions run_options_of(const Request& request, Names& notes) {
  RunOptions options;
  if (request.has("threads"))
    options.threads = static_cast<int>(request.at("threads").number(1, kMostThreads, true));
  options.fresh = request.flag("fresh");
  if (!request.has("out")) return options;
  const Path folder = request.at("out").text();
  if (folder.empty()) request.at("out").fail("name a folder, or leave it out");
  options.folder = folder;
  options.on_finish = [folder, &notes](const StudyResult& result) {
    const std::string hint =
        write_outputs(result.summary, StudyTables(result.summary), folder, !result.stopped)
            .worded(Front::package);
    if (!hint.empty()) notes.push_back(hint);
    notes.push_back("Results are in " + folder.string() + "; start with report.html.");
  };
  return options;
}

Json study_reply(const StudyResult& result, const Names& notes, std::size_t width) {
  if (result.stopped) throw Cancelled();
  const Summary& summary = result.summary;
  const StudyTables tables(summary, Front::package);
  Document document = tables.printout();
  document.notes.insert(document.notes.end(), notes.begin(), notes.end());
  Json reply = shown(document, width);
  reply["summary"] = typed_columns(summary_table(summary));
  if (!summary.settings().alternatives.empty())
    reply["power"] = typed_columns(power_table(summary));
  reply["verdict"] = tables.verdict;
  if (summary.manifest.is_audit) {
    reply["recommendation"] = audit_json(summary);
    reply["methods"] = typed_columns(audit_table(summary));
  }
  reply["charts"] = chart_data(summary);
  return reply;
}

/// R writes a list of one as that value.
void make_lists(Json& config) {
  const auto wrap = [](Json& value) {
    if (value.is_primitive()) value = Json::array({value});
  };
  for (const char* key : {"estimators", "alternatives"}) {
    if (config.contains(key) && config[key] != "all") wrap(config[key]);
  }
  if (!config.contains("grid") || !config["grid"].is_object()) return;
  for (Json& axis : config["grid"]) wrap(axis);
}

Config config_of(const Request& request) {
  const auto edit = [&](Json& json) {
    for (const char* key : {"replications", "seed"}) {
      if (request.has(key) && json.is_object()) json[key] = request.at(key).json();
    }
  };
  Json config = request.at("config").json();
  if (config.is_string()) return load_config(config.get<std::string>(), edit);
  if (!config.is_object())
    request.at("config").fail("give a bundled config's name, a path, or the config's keys");
  make_lists(config);
  edit(config);
  return config_from_text(config.dump(-1, ' ', false, Json::error_handler_t::replace), "config");
}

}  // namespace

Json answer_run(const Request& request) {
  Names notes;
  StudyOptions options{config_of(request), run_options_of(request, notes)};
  options.run.command = "mcsim config.json  # holding the config below";
  return study_reply(run_study(options, request.callbacks), notes, request.width());
}

Json answer_draw(const Request& request) {
  const Config config = config_of(request);
  for (const GridAxis& axis : config.settings.grid) {
    if (axis.values.size() == 1) continue;
    throw InputError(fmt::format("{}: its grid has several cells; give '{}' one value",
                                 config.source, axis.name));
  }
  const Count replication = parse_replications(request.at("replication"));
  const Monitor monitor(request.callbacks);
  const DataSet data = replication_data(config, replication - 1, monitor);
  if (!data.fault.empty()) monitor.warn("A run would stop at this sample: " + data.fault);
  Json columns = Json::object();
  for (const Column& column : data.columns) {
    Json& values = columns[column.name] = as_bytes(column.values);
    if (column.values.size() > 0) continue;
    values = Json::array();
    for (const int code : column.labels.codes) values.push_back(column.labels.levels[code]);
  }
  return {{"columns", std::move(columns)}};
}

Json answer_audit(const Request& request) {
  Names notes;
  AuditOptions options{fit_options_of(request)};
  if (request.has("replications"))
    options.replications = parse_replications(request.at("replications"));
  if (!request.has("bootstrap_draws")) options.fit.set_bootstrap_draws(kStudyBootstrapDraws);
  options.seed = options.fit.seed;
  options.run = run_options_of(request, notes);
  options.run.command = "# Audit the same data, with the settings below.";
  options.on_fitted = [&](const FittedModel& model) { notes = describe_model(model); };
  const StudyResult result = run_audit(options, request.callbacks);
  return study_reply(result, notes, request.width());
}

}  // namespace mcsim
