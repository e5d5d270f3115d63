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

Json method_json(const Summary& summary, const AuditEntry& entry, double unit_width) {
  const Standing& standing = entry.standing;
  Json json{{"worst_size", number_or_null(standing.worst_size)},
            {"worst_pattern", text_or_null(entry.worst_label(0))},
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
            {"relative_width", number_or_null(standing.width / unit_width)}};
  if (summary.settings().grid.size() > 1)
    json["worst_weights"] = text_or_null(entry.worst_label(1));
  if (!entry.own.reason.empty()) json["reason"] = entry.own.reason;
  return json;
}

Json target_json(const Summary& summary, std::size_t j) {
  const Recommendation& chosen = summary.recommendations[j];
  const double unit_width =
      chosen.method && !summary.is_joint(j) ? chosen.standings[*chosen.method].width : std::nan("");
  Json methods = Json::object();
  for (const std::size_t e : ranking(chosen, summary.alpha)) {
    const AuditEntry entry(summary, j, e);
    methods[entry.name] = method_json(summary, entry, unit_width);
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
  for (std::size_t j = 0; summary.coefficients.size() > 1 && j < summary.coefficients.size(); ++j) {
    const std::string& name = summary.coefficients[j];
    const Json target = json["coefficients"][name] = target_json(summary, j);
    for (const auto& [method, figures] : target.at("methods").items())
      json["methods"][method]["coefficients"][name] = figures;
  }
  return json;
}

}  // namespace mcsim
