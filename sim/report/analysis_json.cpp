#include "sim/report/analysis_json.hpp"

namespace mcsim {
namespace {

constexpr int kFitFormat = 1;

Json wald_json(const Inference& result, bool clustered) {
  const std::optional<WaldTest>& wald = result.wald;
  Json json{{"statistic", wald ? Json(wald->statistic) : Json()},
            {"dof", result.intervals.size()},
            {"p", wald ? Json(wald->p) : Json()}};
  if (wald && std::isfinite(wald->denominator_dof))
    json.update({{"denominator_dof", wald->denominator_dof}, {"f", wald->f}});
  if (!result.wald_reason.empty()) {
    json["reason"] = result.wald_reason;
  } else if (!wald) {
    json["reason"] = std::string("the covariance is not positive definite; use ") +
                     (clustered ? "CR3 in one dimension" : "HC3");
  }
  return json;
}

Json estimator_json(const Inference& result, bool clustered) {
  const auto end = [](double value) { return std::isfinite(value) ? Json(value) : Json(); };
  Json json{{"status", result.status}};
  if (!result.reason.empty()) json["reason"] = result.reason;
  if (result.ignores_clusters) json["ignores_clusters"] = true;
  if (result.status == "undefined") return json;
  const Variance& variance = result.variance;
  for (Index j = 0; j < std::ssize(result.intervals); ++j) {
    const auto& interval = result.intervals[j];
    if (!result.is_bootstrap) {
      const auto column = variance.covariance.col(j);
      json["covariance"].push_back(std::vector<double>(column.begin(), column.end()));
      json["se"].push_back(interval ? Json(interval->se) : Json());
    }
    json["ci"].push_back(interval ? Json::array({end(interval->low), end(interval->high)})
                                  : Json());
    json["p"].push_back(interval ? Json(interval->p) : Json());
    if (variance.dof.size() > 0) json["dof"].push_back(variance.dof[j]);
  }
  if (result.is_bootstrap) json["draws"] = result.draws;
  if (variance.covariance.rows() > 1) json["wald"] = wald_json(result, clustered);
  return json;
}

void add_reading(const DataReport& data, Json& json) {
  for (const ColumnReport& column : data.columns) {
    if (column.missing > 0) json["missing"][column.name] = column.missing;
    Json& entry = json["columns"][column.name] = {
        {"type", column.levels > 0 ? "factor" : column.number_type}, {"missing", column.missing}};
    if (column.levels > 0) entry["levels"] = column.levels;
  }
  const std::string& encoding = data.reading.guessed_encoding;
  json["guessed_encoding"] = encoding.empty() ? Json() : Json(encoding);
  json["remarks"] = data.reading.remarks;
}

void add_clusters(const Analysis& analysis, Json& json) {
  for (const ClusterReport& clusters : analysis.model.clusters) {
    Json entry{{"name", clusters.name},
               {"count", clusters.count},
               {"sizes",
                {{"min", clusters.least_size},
                 {"median", clusters.median_size},
                 {"max", clusters.greatest_size}}}};
    for (const auto& [effective_count, leading, share] : clusters.coefficients) {
      entry["effective"].push_back(effective_count);
      entry["most_influential"].push_back({{"cluster", leading}, {"share", share}});
    }
    for (const auto& [cluster, estimate] : analysis.largest_changes)
      entry["largest_change"].push_back({{"cluster", cluster}, {"estimate_without", estimate}});
    json["clusters"].push_back(entry);
  }
}

}  // namespace

Json analysis_json(const Analysis& analysis) {
  const FittedModel& model = analysis.model;
  const Fit& fit = model.fit;
  const LeverageSpread& leverage = model.leverage;
  Json json{{"format", kFitFormat},
            {"rows_read", model.data.rows},
            {"n", fit.rows()},
            {"missing", Json::object()},
            {"controls_rank", fit.controls_rank()},
            {"dropped_controls",
             {{"collinear", model.collinear}, {"empty", model.empty}, {"rare", model.rare}}},
            {"perfectly_explained", fit.perfectly_explained()},
            {"leverage",
             {{"min", leverage.least},
              {"median", leverage.median},
              {"mean", leverage.mean},
              {"max", leverage.greatest},
              {"above_half", leverage.above_half}}},
            {"alpha", analysis.alpha},
            {"focus", model.focus},
            {"estimate", std::vector<double>(fit.estimate().begin(), fit.estimate().end())}};
  json["dropped_focus"] = model.dropped_focus;
  add_reading(model.data, json);
  if (!model.weights.empty())
    json["weights"] = {{"name", model.weights}, {"zero_rows", model.data.weightless_rows}};
  add_clusters(analysis, json);
  for (const Inference& result : analysis.results) {
    if (result.is_bootstrap) json["seed"] = analysis.seed;
    json["estimators"][result.name] = estimator_json(result, !model.clusters.empty());
  }
  json["warnings"] = analysis.warnings;
  return json;
}

}  // namespace mcsim
