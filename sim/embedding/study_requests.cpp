#include <fmt/format.h>

#include "sim/driver/function_calls.hpp"
#include "sim/driver/merge.hpp"
#include "sim/driver/replication_data.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/embedding/function_caller.hpp"
#include "sim/embedding/replies.hpp"
#include "sim/report/audit_json.hpp"
#include "sim/report/audit_table.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/function_notes.hpp"
#include "sim/report/outputs.hpp"

namespace mcsim {
namespace {

Path folder_of(const Field& field) {
  if (field.text().empty()) field.fail("name a folder, or leave it out");
  return field.text();
}

/// Gives a folder the program's outputs. `notes` hears why figures are missing there.
void publish_in(const Path& folder, const Summary& summary, bool figures, Names& notes) {
  const std::string hint =
      write_outputs(summary, StudyTables(summary), folder, figures).worded(Front::package);
  if (!hint.empty()) notes.push_back(hint);
  notes.push_back("Results are in " + folder.string() + "; start with report.html.");
}

Shard shard_of(const Field& field) {
  if (!field.json().is_array() || field.json().size() != 2)
    field.fail("give two numbers, I and N, for part I of N");
  const std::vector<Field> numbers = field.elements(2);
  const double of = numbers[1].number(1, kMostShards, true);
  return {static_cast<Count>(numbers[0].number(1, of, true)), static_cast<Count>(of)};
}

RunOptions run_options_of(const Request& request, const FunctionCaller& caller, Names& notes) {
  RunOptions options{
      .fresh = request.flag("fresh"), .threads = caller.threads(), .takes_functions = true};
  if (request.has("shard")) options.shard = shard_of(request.at("shard"));
  if (!request.has("out")) return options;
  const Path folder = folder_of(request.at("out"));
  options.folder = folder;
  options.on_finish = [folder, is_whole = options.shard.of == 1,
                       &notes](const StudyResult& result) {
    publish_in(folder, result.summary, is_whole && !result.stopped, notes);
  };
  return options;
}

/// What a study of the user's functions says of what it reuses goes to `told`.
Callbacks telling(const Request& request, Names& told) {
  Callbacks callbacks = request.callbacks;
  if (request.has("functions"))
    callbacks.on_note = [&told](const std::string& note) { told.push_back(note); };
  return callbacks;
}

const Summary& finished(const StudyResult& result) {
  if (result.stopped) throw Cancelled();
  return result.summary;
}

Json study_reply(const Summary& summary, Names notes, const Names& told, const Request& request) {
  const StudyTables tables(summary, Front::package);
  notes.insert(notes.begin(), told.begin(), told.end());
  for (const std::string& warning : function_warnings(summary))
    Monitor(request.callbacks).warn(warning);
  Document document = tables.printout();
  document.notes.insert(document.notes.end(), notes.begin(), notes.end());
  Json reply = shown(document, request.width());
  reply["notes"] = told;
  reply["errors"] = typed_columns(errors_table(summary));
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
    if (value.is_primitive() && !value.is_null()) value = Json::array({value});
  };
  for (const char* key : {"estimators", "methods", "alternatives"}) {
    if (config.contains(key) && config[key] != "all") wrap(config[key]);
  }
  if (!config.contains("grid") || !config["grid"].is_object()) return;
  for (Json& axis : config["grid"]) wrap(axis);
}

Config config_of(const Request& request, const OwnFunctions& functions,
                 const ConfigEdit& more = {}) {
  const auto edit = [&](Json& json) {
    for (const char* key : {"replications", "seed"}) {
      if (request.has(key) && json.is_object()) json[key] = request.at(key).json();
    }
    if (more && json.is_object()) more(json);
  };
  Json config = request.at("config").json();
  if (config.is_string()) return load_config(config.get<std::string>(), edit, functions);
  if (!config.is_object())
    request.at("config").fail("give a bundled config's name, a path, or the config's keys");
  make_lists(config);
  edit(config);
  return config_from_text(config.dump(-1, ' ', false, Json::error_handler_t::replace), "config",
                          functions);
}

/// The place on an axis that a value or a label stands for.
std::size_t place_on(const GridAxis& axis, const Field& field) {
  const Json& given = field.json();
  const std::string label = given.is_string() ? field.text() : given.dump();
  for (std::size_t k = 0; k < axis.values.size(); ++k) {
    if (axis.labels[k] == label || (!axis.categorical && given == axis.values[k])) return k;
  }
  field.fail("the grid has no such value; choose from " + list_some(axis.labels, 20));
}

/// Of the request's "cell", on each axis.
std::vector<std::size_t> place_of_cell(const Request& request, const std::vector<GridAxis>& grid) {
  if (request.has("cell")) request.at("cell").allow_only(names_of(grid));
  std::vector<std::size_t> place;
  for (const GridAxis& axis : grid) {
    const bool is_given = request.has("cell") && request.at("cell").has(axis.name);
    if (!is_given && axis.values.size() > 1) {
      throw InputError(
          fmt::format("the grid has several cells; give '{}' one value in 'cell', of {}", axis.name,
                      list_some(axis.labels, 20)));
    }
    place.push_back(is_given ? place_on(axis, request.at("cell").at(axis.name)) : 0);
  }
  return place;
}

void keep_one_cell(const Request& request, Config& config) {
  const std::vector<std::size_t> place = place_of_cell(request, config.settings.grid);
  for (std::size_t a = 0; a < place.size(); ++a) {
    GridAxis& axis = config.settings.grid[a];
    if (axis.categorical) config.cases[axis.name] = {config.cases.at(axis.name)[place[a]]};
    axis = {axis.name, {axis.values[place[a]]}, {axis.labels[place[a]]}, axis.categorical};
  }
}

/// What one replication of an audit changes in the user's data.
Json audit_draw(const Request& request, const AuditOptions& options) {
  const Study study = plan_audit(options, Monitor(request.callbacks));
  const std::vector<CellInfo>& cells = study.manifest.cells;
  const auto found = std::ranges::find(cells, place_of_cell(request, study.manifest.settings.grid),
                                       &CellInfo::place);
  const CellPlan& cell = study.cells.at(found - cells.begin());
  const Streams streams = cell.streams(parse_replications(request.at("replication")) - 1);
  return {{"audited", cell.for_functions.at("audited")},
          {"draw", cell.changes(*cell.make_sampler(), streams, false)}};
}

}  // namespace

Json answer_run(const Request& request) {
  Names notes;
  Names told;
  FunctionCaller caller(request);
  StudyOptions options{config_of(request, caller.functions()),
                       run_options_of(request, caller, notes)};
  const OwnFunctions& functions = options.config.functions;
  options.run.command = functions.empty()
                            ? "mcsim config.json  # holding the config below"
                            : fmt::format("# Run the config below in {}, with the same functions.",
                                          functions.language);
  const StudyResult result = run_study(options, telling(request, told));
  return study_reply(finished(result), notes, told, request);
}

Json answer_merge(const Request& request) {
  Names notes;
  const Path target = folder_of(request.at("out"));
  const Names folders = texts_of(request, "folders");
  if (folders.empty()) throw InputError("'folders' is empty; name the folders of the shards");
  const MergeResult result = merge_shards(
      folders, target,
      [&](const MergeResult& merged) { publish_in(target, merged.summary, true, notes); },
      request.callbacks);
  if (!result.summary.complete()) {
    Monitor(request.callbacks)
        .warn(fmt::format("The results are partial. Missing shards: {}. Run them, and merge again.",
                          list_some(result.missing_shards, 200)));
  }
  return study_reply(result.summary, notes, {}, request);
}

Json answer_draw(const Request& request) {
  OwnFunctions functions = FunctionCaller(request).functions();
  // The user's methods are not called, so one stands for any that the config may count on.
  Config config = config_of(request, functions, [&](Json& json) {
    const bool has_none = json.contains("estimators") && json["estimators"].empty();
    if (json.erase("methods") > 0 || has_none || functions.generate) functions.methods = {{"own"}};
  });
  keep_one_cell(request, config);
  const Count replication = parse_replications(request.at("replication")) - 1;
  if (config.is_generated())
    return {{"call", FunctionCall{functions, plan_samples(config)}.to_generate(replication)}};
  if (!functions.empty())
    return {{"columns", columns_json(replication_columns(config, replication))}};
  const Monitor monitor(request.callbacks);
  const DataSet data = replication_data(config, replication, monitor);
  if (!data.fault.empty()) monitor.warn("A run would stop at this sample: " + data.fault);
  return {{"columns", columns_json(data.columns)}};
}

Json answer_audit(const Request& request) {
  Names notes;
  Names told;
  FunctionCaller caller(request);
  AuditOptions options{fit_options_of(request)};
  options.fit.functions = caller.functions();
  make_room_for(options.fit.functions, !request.has("estimators"), options.fit.methods);
  if (request.has("replications"))
    options.replications = parse_replications(request.at("replications"));
  if (!request.has("bootstrap_draws")) options.fit.set_bootstrap_draws(kStudyBootstrapDraws);
  options.seed = options.fit.seed;
  if (request.has("replication")) return audit_draw(request, options);
  options.run = run_options_of(request, caller, notes);
  options.run.command = "# Audit the same data, with the settings below.";
  options.on_fitted = [&](const FittedModel& model) { notes = describe_model(model); };
  const StudyResult result = run_audit(options, telling(request, told));
  return study_reply(finished(result), notes, told, request);
}

}  // namespace mcsim
