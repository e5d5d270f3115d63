#include "sim/report/specification.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/analysis_sections.hpp"

namespace mcsim {
namespace {

Json coefficient_entry(const AnalysisSection& section, const std::string& name, Index j) {
  Json entry{{"name", name}, {"estimate", section.estimate[j]}};
  for (const Inference& result : section.results) {
    Json& found = entry["by"][result.name] = {{"status", status_of(result, j)}};
    if (result.estimate.size() > 0 || !result.has_estimate)
      found["estimate"] = number_or_null(section.estimate_by(result, j));
    if (const auto& interval = result.intervals[j]) {
      found.update({{"se", number_or_null(interval->se)},
                    {"low", number_or_null(interval->low)},
                    {"high", number_or_null(interval->high)},
                    {"p", interval->p}});
      if (std::isnan(interval->low)) found["is_empty"] = true;
    }
  }
  return entry;
}

Json joint_entry(const AnalysisSection& section) {
  Json entry{{"name", section.hypothesis->label()}};
  for (const Inference& result : section.results) {
    entry["by"][result.name] =
        result.wald ? Json{{"status", "ok"}, {"p", result.wald->p}} : Json{{"status", "undefined"}};
  }
  return entry;
}

}  // namespace

std::string errors_label(const ChosenMethod& chosen, const FittedModel& model) {
  if (model.clusters.empty() || !chosen.allows_for_clusters() || !chosen.clusters.empty())
    return chosen.name;
  return fmt::format("{}, by {}", chosen.name, fmt::join(names_of(model.clusters), " and "));
}

Json statistics_json(const FittedModel& model) {
  const FitStatistics& statistics = model.statistics.value();
  Json effects = Json::object();
  for (const auto& [name, levels] : statistics.effects) effects[name] = levels;
  return {{"outcome", model.outcome},
          {"outcome_mean", statistics.outcome_mean},
          {"r_squared", number_or_null(statistics.r_squared)},
          {"within_r_squared", number_or_null(statistics.within_r_squared)},
          {"effects", std::move(effects)},
          {"other_controls", statistics.other_controls}};
}

Json specification_of(const Analysis& analysis, std::span<const ChosenMethod> methods,
                      const Names& usual) {
  const FittedModel& model = analysis.model;
  Json json = statistics_json(model);
  json.update({{"n", model.fit.rows()},
               {"alpha", analysis.alpha},
               {"weights", model.weights},
               {"usual", usual},
               {"clusters", Json::array()},
               {"tests", Json::array()}});
  if (const auto& stage = model.first_stage) {
    json["instruments"] = {
        {"rank", stage->rank},
        {"f", number_or_null(stage->weakest_f)},
        {"effective_f", number_or_null(stage->effective_f.value_or(std::nan("")))}};
  }
  for (const ClusterReport& clusters : model.clusters) json["clusters"].push_back(clusters.count);
  for (std::size_t e = 0; e < methods.size(); ++e) {
    json["errors"][methods[e].name] =
        errors_label(methods[e], model) +
        (analysis.results[e].leverage_draws > 0 ? ", approximate" : "");
  }
  for (const AnalysisSection& section : sections_of(analysis)) {
    if (section.hypothesis != nullptr) {
      json["tests"].push_back(section.size() == 1
                                  ? coefficient_entry(section, section.hypothesis->label(), 0)
                                  : joint_entry(section));
      continue;
    }
    for (Index j = 0; j < section.size(); ++j)
      json["coefficients"].push_back(coefficient_entry(section, section.names[j], j));
  }
  return json;
}

}  // namespace mcsim
