// Fits of a host's data frame, or of a model that it has fitted.

#include "core/formula/foreign_calls.hpp"
#include "core/inference/test_result.hpp"
#include "core/model/fitted_values.hpp"
#include "sim/base/encoding.hpp"
#include "sim/config/config.hpp"
#include "sim/embedding/replies.hpp"
#include "sim/embedding/requests.hpp"
#include "sim/report/analysis_formats.hpp"
#include "sim/report/analysis_json.hpp"
#include "sim/report/analysis_table.hpp"
#include "sim/report/estimate_charts.hpp"
#include "sim/report/specification.hpp"

namespace mcsim {
namespace {

ModelSource model_without_data(const Request& request) {
  ModelSource model{Table(), "", {texts_of(request, "focus")}};
  if (request.has("formula")) model.formula = request.at("formula").text();
  if (request.has("keep")) model.focus.keep = request.at("keep").text();
  if (request.has("drop")) model.focus.drop = request.at("drop").text();
  model.focus.tests = texts_of(request, "test");
  if (request.has("subset")) {
    model.sampling.subset = request.at("subset").text();
    if (model.sampling.subset.empty())
      request.at("subset").fail("write a condition, or leave it out");
  }
  if (request.has("min_count"))
    model.min_count = static_cast<Index>(request.at("min_count").number(0, 1e9, true));
  for (const std::string& name : texts_of(request, "extras"))
    model.extras.push_back(normalised(name));
  model.sampling.clusters = texts_of(request, "cluster");
  if (request.has("weights")) model.sampling.weights = request.at("weights").text();
  if (contains(model.sampling.clusters, "") ||
      (request.has("weights") && model.sampling.weights.empty()))
    throw InputError("a name in 'cluster' or 'weights' is empty; name a column, or leave it out");
  for (const auto& [option, text] : AssignmentNames::options(model.sampling.assignment)) {
    if (!request.has(option)) continue;
    *text = request.at(option).text();
    if (text->empty()) request.at(option).fail("name a column, or leave it out");
  }
  return model;
}

/// Those that were asked for by name, and else the one that the manual advises.
Names usual_estimators(const Request& request, const FitOptions& options) {
  if (request.has("estimators") && texts_of(request, "estimators") != Names{"all"})
    return names_of(options.methods);
  return {options.advised_estimator()};
}

LentTable table_of(const Request& request) {
  const std::vector<Field> fields = each_of(request, "columns");
  Names names;
  for (const Field& field : fields) names.push_back(field.at("name").text());
  return {request.at("rows").json().get<Index>(), std::move(names),
          [&request, fields](std::size_t place) { return request.column(fields[place]); },
          contrasts_of(request)};
}

void add_residuals_and_fitted(const FittedModel& model, Json& reply) {
  std::vector<std::uint8_t> residuals(sizeof(double) * model.data.rows);
  std::vector<std::uint8_t> fitted(residuals.size());
  write_residuals_and_fitted(model, reinterpret_cast<double*>(residuals.data()),
                             reinterpret_cast<double*>(fitted.data()));
  reply["residuals"] = Json::binary(std::move(residuals));
  reply["fitted"] = Json::binary(std::move(fitted));
}

FitOptions options_for(ModelSource model, const Request& request) {
  FitOptions options{std::move(model)};
  options.model.sampling.assignment.validate();
  if (request.has("estimators") && request.at("estimators").json().empty() &&
      request.at("work").json() != "fit") {
    options.methods.clear();  // An audit may have only the user's own.
  } else if (request.has("estimators")) {
    options.choose_estimators(texts_of(request, "estimators"), "estimators");
  } else if (request.flag("advised_only")) {
    options.keep_advised();
  }
  return options;
}

}  // namespace

FitOptions options_without_data(const Request& request) {
  return options_for(model_without_data(request), request);
}

FitOptions fit_options_of(const Request& request) {
  ModelSource source = model_without_data(request);
  if (request.has("model")) {
    MatrixModel model = matrix_model_of(request);
    if (source.min_count > 0)
      request.at("min_count").fail("a fitted model keeps its own columns; leave it out");
    source.formula = model.formula();
    source.data = std::move(model);
    source.measures_fit = true;
  } else {
    source.data = table_of(request);
  }
  FitOptions options = options_for(std::move(source), request);
  if (request.has("alpha")) options.alpha = parse_alpha(request.at("alpha"));
  if (request.has("seed")) options.seed = parse_seed(request.at("seed"));
  if (request.has("bootstrap_draws")) {
    const double draws = request.at("bootstrap_draws").number(1, kMostBootstrapDraws, true);
    options.set_bootstrap_draws(static_cast<Index>(draws));
  }
  return options;
}

Json answer_columns(const Request& request) {
  Names names = texts_of(request, "names");
  for (std::string& name : names) name = normalised(name);
  Json uses = Json::array();
  const FitOptions options = options_without_data(request);
  for (const ColumnUse& use : columns_wanted(options.model, options.methods, names)) {
    uses.push_back({{"place", std::ranges::find(names, use.name) - names.begin()},
                    {"as_label", use.as_label}});
  }
  return {{"uses", uses}};
}

Json answer_foreign(const Request& request) {
  return {{"foreign", is_foreign_variable(request.at("variable").text())}};
}

Json answer_fit(const Request& request) {
  FitOptions options = fit_options_of(request);
  options.model.measures_fit = true;
  if (request.has("threads"))
    options.threads = static_cast<int>(request.at("threads").number(1, kMostThreads, true));
  if (request.has("leverage_draws")) {
    options.leverage_draws = static_cast<Index>(
        request.at("leverage_draws").number(kFewestLeverageDraws, kMostLeverageDraws, true));
  }
  const Analysis analysis = run_fit(options, request.callbacks);
  Json reply = shown(analysis_document(analysis), request.width());
  reply["table"] = typed_columns(analysis_table(analysis));
  reply["details"] = analysis_json(analysis);
  reply["description"] = describe_model(analysis.model);
  const Names usual = usual_estimators(request, options);
  reply["estimator"] = usual[0];
  reply["statistics"] = statistics_json(analysis.model);
  for (const ChosenMethod& chosen : options.methods) {
    reply["errors"][chosen.name] = errors_label(chosen, analysis.model);
    if (chosen.fields().estimate) reply["own_estimates"].push_back(chosen.name);
    if (!chosen.fields().variance)
      reply["no_covariance"][chosen.name] = chosen.without_covariance();
  }
  reply["specification"] = json_text(specification_of(analysis, options.methods, usual));
  reply["charts"] = estimate_charts(analysis);
  // Last, since an object copies its values when it grows.
  add_residuals_and_fitted(analysis.model, reply);
  return reply;
}

Json answer_intervals(const Request& request) {
  Level level(parse_alpha(request.at("alpha")));
  const Eigen::ArrayXd estimates = request.numbers(request.at("estimate"));
  const Eigen::ArrayXd errors = request.numbers(request.at("se"));
  const Eigen::ArrayXd dof = request.numbers(request.at("dof"));
  Json reply;
  for (Index j = 0; j < estimates.size(); ++j) {
    const double margin =
        TestResult{0, {std::isnan(dof[j]) ? kNormalDof : dof[j]}, errors[j]}.margin(level);
    reply["low"].push_back(estimates[j] - margin);
    reply["high"].push_back(estimates[j] + margin);
  }
  return reply;
}

}  // namespace mcsim
