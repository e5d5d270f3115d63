#include "sim/report/estimate_charts.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <numeric>

#include "sim/report/analysis_sections.hpp"
#include "sim/report/audit_view.hpp"
#include "sim/report/line_styles.hpp"

namespace mcsim {
namespace {

/// A text as its numbers, and the words before, between and after them.
struct NumberedText {
  explicit NumberedText(const std::string& text) {
    const auto is_digit = [&](std::size_t at) { return text[at] >= '0' && text[at] <= '9'; };
    for (std::size_t at = 0; at < text.size();) {
      if (!is_digit(at) && !(text[at] == '-' && is_digit(at + 1))) {
        words.back() += text[at++];
        continue;
      }
      at =
          fast_float::from_chars(&text[at], text.data() + text.size(), numbers.emplace_back()).ptr -
          text.data();
      words.emplace_back();
    }
  }

  Names words{""};
  std::vector<double> numbers;
};

/// Each column with its period, in their order, if their names differ in one number alone.
std::map<double, Index> periods_of(const std::string& term, const FittedModel& model) {
  std::vector<std::pair<NumberedText, Index>> columns;
  for (Index j = 0; j < std::ssize(model.focus); ++j) {
    if (model.level_of[j] == term) columns.emplace_back(NumberedText(model.focus[j]), j);
  }
  const NumberedText& first = columns[0].first;
  std::vector<std::size_t> varying;
  for (const auto& [name, j] : columns) {
    if (name.words != first.words) return {};
    for (std::size_t k = 0; k < first.numbers.size(); ++k) {
      if (name.numbers[k] != first.numbers[k] && !contains(varying, k)) varying.push_back(k);
    }
  }
  if (varying.size() != 1) return {};
  std::map<double, Index> periods;
  for (const auto& [name, j] : columns) periods[name.numbers[varying[0]]] = j;
  return periods.size() == columns.size() ? periods : std::map<double, Index>();
}

/// The periods that the term names as its reference, if they lie among the others or next to them.
std::vector<double> baselines_of(const std::string& term, const std::vector<double>& x) {
  const std::size_t named = std::min(term.find("ref"), lower_case(term).find("treatment("));
  std::vector<double> baselines;
  if (named != term.npos) baselines = NumberedText(term.substr(named)).numbers;
  if (term.starts_with("sunab(") && term.find("ref.p") == term.npos) baselines = {-1};
  const double step = (x.back() - x[0]) / static_cast<double>(x.size() - 1);
  std::erase_if(baselines, [&](double period) {
    return contains(x, period) || period < x[0] - step || period > x.back() + step;
  });
  return baselines;
}

Json chart_of(const Analysis& analysis, const std::vector<Index>& columns) {
  const AnalysisSection focus = sections_of(analysis)[0];
  Json chart{{"title", "Regression of " + analysis.model.outcome},
             {"y_label", fmt::format("Estimate and {} interval", level_text(1 - analysis.alpha))}};
  const std::vector<LineStyle> styles = line_styles(names_of(analysis.results));
  for (const Inference& result : analysis.results) {
    Json line{{"estimator", result.name}, {"colour", styles[chart["lines"].size()].colour}};
    for (const Index j : columns) {
      const auto& interval = result.intervals[j];
      line["y"].push_back(number_or_null(focus.estimate_by(result, j)));
      line["answered"].push_back(interval && !std::isnan(interval->low));
      line["low"].push_back(interval ? number_or_null(interval->low) : Json());
      line["high"].push_back(interval ? number_or_null(interval->high) : Json());
    }
    chart["lines"].push_back(std::move(line));
  }
  return chart;
}

}  // namespace

Json estimate_charts(const Analysis& analysis) {
  const FittedModel& model = analysis.model;
  Json charts = Json::array();
  Names terms;
  for (const std::string& term : model.level_of) {
    if (!term.empty()) add_once(terms, term);
  }
  for (const std::string& term : terms) {
    std::vector<double> x;
    std::vector<Index> columns;
    for (const auto& [period, j] : periods_of(term, model)) {
      x.push_back(period);
      columns.push_back(j);
    }
    if (columns.empty()) continue;
    charts.push_back(chart_of(analysis, columns));
    charts.back().update(
        {{"kind", "event"}, {"x", x}, {"x_label", term}, {"baselines", baselines_of(term, x)}});
    break;
  }
  std::vector<Index> all(model.focus.size());
  std::iota(all.begin(), all.end(), 0);
  charts.push_back(chart_of(analysis, all));
  charts.back().update({{"kind", "coefficients"}, {"x", all}, {"x_names", model.focus}});
  return charts;
}

}  // namespace mcsim
