#include "sim/report/analysis_json.hpp"

#include "core/formula/sampling_columns.hpp"
#include "core/randomization/assignment.hpp"
#include "sim/report/analysis_sections.hpp"

namespace mcsim {
namespace {

constexpr int kFitFormat = 1;

template <class Values>
Json numbers_json(const Values& values) {
  Json list = Json::array();
  for (const double value : values) list.push_back(number_or_null(value));
  return list;
}

Json wald_json(const Inference& result, bool clustered) {
  const std::optional<WaldTest>& wald = result.wald;
  Json json{{"statistic", wald ? number_or_null(wald->statistic) : Json()},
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

Json estimator_json(const AnalysisSection& section, const Inference& result, bool clustered) {
  Json json{{"status", result.status}};
  if (!result.reason.empty()) json["reason"] = result.reason;
  if (result.ignores_clusters) json["ignores_clusters"] = true;
  if (result.status == "undefined") return json;
  if (result.estimate.size() > 0) json["estimate"] = numbers_json(result.estimate);
  const Variance& variance = result.variance;
  const bool has_pieces = std::ranges::any_of(result.sets, [&](const auto& set) {
    return set.size() != 1 && result.intervals[&set - result.sets.data()];
  });
  for (Index j = 0; j < section.size(); ++j) {
    const auto& interval = result.intervals[j];
    if (!result.is_bootstrap) {
      json["covariance"].push_back(numbers_json(variance.covariance.col(j)));
      json["se"].push_back(interval ? Json(interval->se) : Json());
    }
    json["ci"].push_back(interval ? numbers_json(std::array{interval->low, interval->high})
                                  : Json());
    json["p"].push_back(interval ? Json(interval->p) : Json());
    if (variance.dof.size() > 0) json["dof"].push_back(number_or_null(variance.dof[j]));
    if (result.status == "partial")
      json["reasons"].push_back(result.reasons[j].empty() ? Json() : Json(result.reasons[j]));
    if (!has_pieces) continue;
    json["set"].push_back(Json::array());
    for (const auto& [low, high] : result.sets[j])
      json["set"].back().push_back(numbers_json(std::array{low, high}));
  }
  if (result.leverage_draws > 0) {
    json["leverage_draws"] = result.leverage_draws;
    json["leverage_error"] = numbers_json(variance.leverage_error);
  }
  if (result.draws > 0) json["draws"] = result.draws;
  if (section.has_joint_test(result)) json["wald"] = wald_json(result, clustered);
  return json;
}

Json estimators_json(const AnalysisSection& section, bool clustered) {
  Json json = Json::object();
  for (const Inference& result : section.results)
    json[result.name] = estimator_json(section, result, clustered);
  return json;
}

Json leverage_json(const LeverageSpread& leverage) {
  Json json{{"min", number_or_null(leverage.least)},
            {"median", number_or_null(leverage.median)},
            {"mean", leverage.mean},
            {"max", number_or_null(leverage.greatest)},
            {"above_half", leverage.above_half ? Json(*leverage.above_half) : Json()}};
  if (!leverage.above_half) json["approximate"] = true;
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

Json clusters_json(const ClusterReport& clusters) {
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
  return entry;
}

Json assignment_json(const Assignment& assignment) {
  const auto& [of, by, strata, time] = assignment.names();
  Json json{{"of", of.text}};
  for (const auto& [key, columns] :
       {std::pair("by", &by), std::pair("strata", &strata), std::pair("time", &time)}) {
    if (!columns->empty()) json[key] = cluster_label(*columns);
  }
  json["units"] = assignment.exchange().units().count();
  json["distinct"] = number_or_null(assignment.exchange().count());
  return json;
}

Json instruments_json(const FittedModel& model, const FirstStage& stage) {
  return {{"rank", stage.rank},
          {"first_stage_f", numbers_json(stage.f)},
          {"effective_f", number_or_null(stage.effective_f.value_or(std::nan("")))},
          {"weakest_f", number_or_null(stage.weakest_f)},
          {"lone_rows", stage.lone_rows},
          {"endogenous", model.endogenous},
          {"terms", model.instruments}};
}

void add_clusters(const Analysis& analysis, Json& json) {
  const std::vector<const ClusterReport*> all = distinct_clusters(analysis.model);
  const std::size_t own = analysis.model.clusters.size();
  for (std::size_t d = 0; d < all.size(); ++d) {
    Json entry = clusters_json(*all[d]);
    for (const auto& [cluster, estimate] : analysis.largest_changes) {
      if (d >= own) break;
      entry["largest_change"].push_back(
          std::isnan(estimate) ? Json()
                               : Json{{"cluster", cluster}, {"estimate_without", estimate}});
    }
    json[d < own ? "clusters" : "other_clusters"].push_back(entry);
  }
}

}  // namespace

Json analysis_json(const Analysis& analysis) {
  const FittedModel& model = analysis.model;
  const Fit& fit = model.fit;
  Json json{{"format", kFitFormat},
            {"rows_read", model.data.rows},
            {"n", fit.rows()},
            {"missing", Json::object()},
            {"controls_rank", fit.controls_rank()},
            {"dropped_controls",
             {{"collinear", model.collinear}, {"empty", model.empty}, {"rare", model.rare}}},
            {"perfectly_explained", fit.perfectly_explained()},
            {"leverage", leverage_json(model.leverage)},
            {"alpha", analysis.alpha},
            {"focus", model.focus},
            {"estimate", std::vector<double>(fit.estimate().begin(), fit.estimate().end())}};
  if (fit.rank_excess() > 0) json["rank_excess"] = fit.rank_excess();
  json["dropped_focus"] = model.dropped_focus;
  add_reading(model.data, json);
  if (model.first_stage) json["instruments"] = instruments_json(model, *model.first_stage);
  if (!model.weights.empty())
    json["weights"] = {{"name", model.weights}, {"zero_rows", model.data.weightless_rows}};
  add_clusters(analysis, json);
  if (!model.data.subset.empty())
    json["subset"] = {{"condition", model.data.subset},
                      {"rows_outside", model.data.rows_outside_subset}};
  if (!model.other_terms.empty()) json["other_terms"] = model.other_terms;
  for (const auto& [name, levels, j, se, se_by_effect, p] : model.coarser.correlated) {
    json["correlated_within"].push_back({{"effect", name},
                                         {"levels", levels},
                                         {"coefficient", model.focus[j]},
                                         {"se", se},
                                         {"se_by_effect", se_by_effect},
                                         {"p", p}});
  }
  if (model.assignment) json["assignment"] = assignment_json(*model.assignment);
  if (std::ranges::any_of(analysis.results, &Inference::resamples)) json["seed"] = analysis.seed;
  for (const AnalysisSection& section : sections_of(analysis)) {
    Json estimators = estimators_json(section, !model.clusters.empty());
    if (section.hypothesis == nullptr) {
      json["estimators"] = std::move(estimators);
      continue;
    }
    json["tests"].push_back({{"hypothesis", section.hypothesis->text},
                             {"restrictions", section.names},
                             {"null", numbers_json(section.hypothesis->null)},
                             {"estimate", numbers_json(section.estimate)},
                             {"estimators", std::move(estimators)}});
  }
  json["warnings"] = analysis.warnings;
  return json;
}

}  // namespace mcsim
