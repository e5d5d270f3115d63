#include "sim/report/audit_json.hpp"

#include "sim/report/audit_text.hpp"
#include "sim/report/audit_view.hpp"

namespace mcsim {
namespace {

constexpr int kAuditFormat = 1;

Json text_or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

Json interval_json(std::pair<double, double> ends) {
  if (std::isnan(ends.first)) return {};
  return Json::array({number_or_null(ends.first), number_or_null(ends.second)});
}

Json method_json(const Summary& summary, const AuditEntry& entry) {
  const Standing& standing = entry.standing;
  Json json{{"worst_size", number_or_null(standing.worst_size)},
            {"worst_pattern", text_or_null(entry.worst_label())},
            {"p", number_or_null(entry.own.p)},
            {"audited_p", number_or_null(standing.audited_p)},
            {"audited_ci", interval_json(entry.audited_ci)},
            {"audited_p_is_bound", standing.is_bound},
            {"audited_level", number_or_null(standing.audited_level)},
            {"estimate", number_or_null(entry.own.estimate)},
            {"se", number_or_null(entry.own.se)},
            {"ci", interval_json(own_interval(summary, entry.own))},
            {"qualifies", standing.qualifies(summary.alpha)},
            {"verdict", entry.grade()},
            {"answered", standing.answered},
            {"relative_width", number_or_null(entry.relative_width())}};
  if (has_weights_axis(summary))
    json["worst_weights"] = text_or_null(entry.worst_label(kWeightsAxis));
  if (summary.manifest.has_instruments()) {
    json["worst_correlation"] = text_or_null(entry.worst_label(kCorrelationAxis));
    json["median_bias"] = number_or_null(standing.median_bias);
  }
  if (!entry.own.reason.empty()) json["reason"] = entry.own.reason;
  return json;
}

Json target_json(const Summary& summary, std::size_t j) {
  const Recommendation& chosen = summary.recommendations[j];
  Json methods = Json::object();
  for (const std::size_t e : ranking(summary, j)) {
    const AuditEntry entry(summary, j, e);
    methods[entry.name] = method_json(summary, entry);
  }
  return {{"recommended",
           chosen.method ? Json(summary.settings().estimators[*chosen.method].name) : Json()},
          {"qualifies", chosen.qualifies},
          {"close", chosen.close},
          {"sentence", audit_sentence(summary, j)},
          {"methods", std::move(methods)}};
}

}  // namespace

Json audit_json(const Summary& summary) {
  const Manifest& manifest = summary.manifest;
  Json json{{"format", kAuditFormat}, {"coefficient", summary.coefficients[0]}};
  json.update(target_json(summary, 0));
  json.update({{"alpha", summary.alpha},
               {"patterns", manifest.settings.grid[0].labels},
               {"replications",
                std::ranges::min(summary.cells, {}, &CellSummary::replications).replications},
               {"warnings", manifest.audit.cluster_warnings}});
  if (manifest.has_instruments()) json["estimated_correlation"] = manifest.audit.correlation;
  for (std::size_t j = 0; summary.coefficients.size() > 1 && j < summary.coefficients.size(); ++j) {
    const std::string& name = summary.coefficients[j];
    const Json target = json["coefficients"][name] = target_json(summary, j);
    for (const auto& [method, figures] : target.at("methods").items())
      json["methods"][method]["coefficients"][name] = figures;
  }
  return json;
}

}  // namespace mcsim
