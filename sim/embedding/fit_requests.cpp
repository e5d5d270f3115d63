// Fits of a host's data frame.

#include "core/fit/diagnostics.hpp"
#include "core/inference/test_result.hpp"
#include "sim/base/encoding.hpp"
#include "sim/config/config.hpp"
#include "sim/embedding/replies.hpp"
#include "sim/embedding/requests.hpp"
#include "sim/report/analysis_formats.hpp"
#include "sim/report/analysis_json.hpp"
#include "sim/report/analysis_table.hpp"

namespace mcsim {
namespace {

Contrasts contrasts_of(const Field& field) {
  static const std::map<std::string, Contrasts> kContrasts{{"treatment", Contrasts::treatment},
                                                           {"polynomial", Contrasts::polynomial},
                                                           {"other", Contrasts::other},
                                                           {"too few", Contrasts::too_few}};
  return kContrasts.at(field.has("contrasts") ? field.at("contrasts").text() : "treatment");
}

Column column_of(const Field& field, const Request& request) {
  using Type = Column::Type;
  static const std::map<std::string, Type> kTypes{{"logical", Type::logical},
                                                  {"float", Type::single_precision},
                                                  {"date", Type::unix_date},
                                                  {"time", Type::unix_time}};
  Column column{field.at("name").text()};
  if (field.has("values")) column.values = request.numbers(field.at("values"));
  if (field.has("codes")) column.labels = request.factor(field);
  if (field.has("type")) column.type = kTypes.at(field.at("type").text());
  column.contrasts = contrasts_of(field);
  for (const Field& pair : each_of(field, "value_labels"))
    column.value_labels[pair.at("value").json().get<double>()] =
        normalised(pair.at("label").text());
  return column;
}

ModelSource model_without_data(const Request& request) {
  ModelSource model{Table(), request.at("formula").text(), {texts_of(request, "focus")}};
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

FitOptions options_without_data(const Request& request) {
  FitOptions options{model_without_data(request)};
  if (request.has("estimators"))
    options.choose_estimators(texts_of(request, "estimators"), "estimators");
  return options;
}

/// What a method such as vcov() uses unless it is told: the first that was asked for, and else the
/// one that the manual advises.
std::string preferred_estimator(const Request& request, const FitOptions& options) {
  if (request.has("estimators") && texts_of(request, "estimators") != Names{"all"})
    return options.methods[0].name;
  return Names{"HCAc", "CR2", "CR1"}.at(options.model.sampling.clusters.size());
}

/// For each row of the data, without its weight; NaN where the row was not used.
Json by_row_of_data(const Eigen::ArrayXd& weighted, const FittedModel& model) {
  Eigen::ArrayXd values = weighted / roots_of_weights(model.fit).array();
  if (!model.kept_rows.empty()) {
    const Eigen::ArrayXd used =
        std::exchange(values, Eigen::ArrayXd::Constant(model.data.rows, std::nan("")));
    values(model.kept_rows) = used;
  }
  return as_bytes(values);
}

}  // namespace

FitOptions fit_options_of(const Request& request) {
  FitOptions options = options_without_data(request);
  Table table(request.at("rows").json().get<Index>());
  for (const Field& field : each_of(request, "columns")) table.add(column_of(field, request));
  table.contrasts = contrasts_of(request);
  options.model.data = std::move(table);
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

Json answer_fit(const Request& request) {
  const FitOptions options = fit_options_of(request);
  const Analysis analysis = run_fit(options, request.callbacks);
  Json reply = shown(analysis_document(analysis), request.width());
  reply["table"] = typed_columns(analysis_table(analysis));
  reply["details"] = analysis_json(analysis);
  reply["description"] = describe_model(analysis.model);
  const Fit& fit = analysis.model.fit;
  reply["residuals"] = by_row_of_data(fit.residuals(), analysis.model);
  reply["fitted"] = by_row_of_data(fit.outcome() - fit.residuals(), analysis.model);
  reply["estimator"] = preferred_estimator(request, options);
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
