#include "sim/embedding/replies.hpp"

#include <fast_float/fast_float.h>

#include "sim/report/chart.hpp"

namespace mcsim {
namespace {

using EntryKind = TidyTable::Entry::Kind;

Json typed_value(const std::string& text, EntryKind kind) {
  if (text.empty()) return {};
  if (kind == EntryKind::text) return text;
  if (kind == EntryKind::flag) return text == "TRUE";
  double value = 0;
  fast_float::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

void add_background(const Chart& chart, Json& json) {
  if (chart.level) json["level"] = *chart.level;
  if (chart.is_logarithmic()) json["floor"] = chart.floor;
  for (const auto& [at, label] : chart.ticks)
    json["ticks"].push_back({{"at", at}, {"label", label}});
  for (std::size_t i = 0; i < chart.x.size(); ++i) {
    if (chart.level && !chart.band.empty()) {
      json["band_low"].push_back(std::max(*chart.level - chart.band[i], chart.floor));
      json["band_high"].push_back(*chart.level + chart.band[i]);
    } else if (chart.shades_normal) {
      json["band_low"].push_back(0.0);
      json["band_high"].push_back(normal_density(chart.x[i]));
    }
  }
}

}  // namespace

Json shown(const Document& document, std::size_t width) {
  return {{"text", to_terminal(document, width)}, {"html", to_html(document)}};
}

Json typed_columns(const TidyTable& table) {
  constexpr std::array kKindNames{"flag", "count", "number", "text"};
  Json columns = Json::array();
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    EntryKind kind = table.example.empty() ? EntryKind() : table.example[c].kind;
    for (const TidyTable::Row& row : table.rows) kind = std::max(kind, row[c].kind);
    Json values = Json::array();
    for (const TidyTable::Row& row : table.rows) values.push_back(typed_value(row[c].text, kind));
    columns.push_back({{"name", table.columns[c]},
                       {"type", kKindNames.at(static_cast<std::size_t>(kind))},
                       {"values", std::move(values)}});
  }
  return columns;
}

Json chart_data(const Summary& summary) {
  bool truncated = false;
  Json charts = Json::array();
  for (const Chart& chart : plan_charts(summary, SIZE_MAX, truncated)) {
    Json json{{"kind", chart.kind},       {"title", chart.title}, {"x_label", chart.x_label},
              {"y_label", chart.y_label}, {"x", chart.x},         {"x_names", chart.x_names}};
    json["note"] = chart.note;
    add_background(chart, json);
    for (const ChartLine& line : chart.lines) {
      json["lines"].push_back({{"estimator", line.estimator},
                               {"colour", line.style.colour},
                               {"y", line.y},
                               {"few", line.few}});
    }
    charts.push_back(std::move(json));
  }
  return charts;
}

}  // namespace mcsim
