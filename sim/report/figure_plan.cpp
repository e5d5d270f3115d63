#include <fmt/format.h>

#include "sim/report/audit_text.hpp"
#include "sim/report/chart.hpp"
#include "sim/report/panels.hpp"

namespace mcsim {
namespace {

std::string joined(const Names& parts) {
  std::string text;
  for (const std::string& part : parts) text += part.empty() || text.empty() ? part : ", " + part;
  return text;
}

class FigurePlanner {
 public:
  FigurePlanner(const Summary& summary, std::size_t most)
      : summary_(summary),
        most_(most),
        styles_(line_styles(names_of(summary.settings().estimators))) {}

  void add_rejection(const ResultPanel& panel, const std::string& suffix) {
    const double alpha = summary_.alpha;
    Chart chart =
        along_grid(panel, "rejection", suffix, "Rejection rate", &Performance::rejection_rate);
    chart.caption +=
        ". The scale is logarithmic. The grey band holds 99% of the simulated rates of a test that "
        "has the nominal level.";
    if (summary_.manifest.is_audit) {
      chart.y_label = "Rejection rate of a true null";
      chart.note += fmt::format(
          " The grey band holds 99% of the rates of an exact {:.6g}% test. The scale is "
          "logarithmic.",
          100 * alpha);
    }
    for (const std::size_t cell : panel.cells) {
      chart.band.push_back(level_band(alpha, summary_.cells[cell].replications));
    }
    double least = alpha / 1.6;
    double most = alpha * 1.6;
    for (const ChartLine& line : chart.lines) {
      for (const double rate : line.y) {
        least = std::fmin(least, rate);
        most = std::fmax(most, rate);
      }
    }
    // Rates near zero would take up the whole scale, so they are drawn at a floor.
    const double floor = chart.floor = alpha / 5;
    chart.ticks = {{floor, fmt::format("{}{:g}", least < floor ? "≤" : "", floor)}};
    const auto multiples = most / std::max(least, floor) < 6
                               ? std::vector{0.3, 0.4, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0}
                               : std::vector{0.5, 1.0, 2.0, 4.0, 10.0, 20.0, 100.0, 1000.0};
    for (const double multiple : multiples) {
      if (const double at = alpha * multiple; at <= 1)
        chart.ticks.push_back({at, fmt::format("{:g}", at)});
    }
    chart.y_least = std::max(least, floor) / 1.1;
    chart.y_most = most * 1.1;
    chart.level = alpha;
    add(chart);
  }

  void add_width(const ResultPanel& panel, const std::string& suffix) {
    if (summary_.is_joint(panel.coefficient)) return;
    const auto add_one = [&](const std::string& name, const std::string& what,
                             Measure Performance::*measure) {
      Chart chart = along_grid(panel, name, suffix, what, measure);
      chart.caption += '.';
      add(chart);
    };
    add_one("width", "Average interval width", &Performance::ci_width);
    const auto is_wild = [&](std::size_t cell) {
      const Performance* first = &summary_.at(cell, panel.coefficient, 0);
      return std::any_of(first, first + styles_.size(), has_wild_widths);
    };
    if (std::any_of(panel.cells.begin(), panel.cells.end(), is_wild))
      add_one("median-width", "Median interval width", &Performance::median_ci_width);
  }

  void add_power(const ResultPanel& panel, std::size_t place, const std::string& suffix) {
    if (!summary_.asks(panel.cells[place], panel.coefficient)) return;
    for (const bool adjusted : {false, true}) {
      Chart chart = in_cell(panel, place, adjusted ? "size-adjusted-power" : "power", suffix,
                            adjusted ? "Size-adjusted power" : "Power");
      chart.x_label = "Null minus truth";
      chart.x = summary_.settings().alternatives;
      fill(chart, panel, place, [&](const Performance& result, std::size_t a) {
        if (!result.asked) return std::nan("");
        const PowerPoint& point = result.power[a];
        return (adjusted ? point.size_adjusted : point.raw).value;
      });
      chart.y_most = 1.02;
      chart.level = summary_.alpha;
      add(chart);
    }
  }

  void add_t_statistics(const ResultPanel& panel, std::size_t place, const std::string& suffix) {
    if (summary_.is_joint(panel.coefficient)) return;
    constexpr double kBinWidth = 2 * kWidestT / kTBins;
    Chart chart = in_cell(panel, place, "t-statistics", suffix, "Density of the t statistics");
    chart.caption += " The shaded area is the standard normal.";
    chart.x_label = "t";
    chart.y_label = "Density";
    for (int bin = 0; bin < kTBins; ++bin) {
      chart.x.push_back(std::round(100 * (kBinWidth * (bin + 0.5) - kWidestT)) / 100);
    }
    fill(chart, panel, place, [&](const Performance& result, std::size_t bin) {
      // A handful of draws would give spikes that dwarf the other lines.
      if (result.used < 100 && rests_on_few_draws(result, summary_.cells[panel.cells[place]]))
        return std::nan("");
      return static_cast<double>(result.t_counts[bin]) / static_cast<double>(result.used) /
             kBinWidth;
    });
    for (const StoredMethod& estimator : summary_.settings().estimators) {
      if (!estimator.has(kVarianceField))
        std::erase_if(chart.lines,
                      [&](const ChartLine& line) { return line.estimator == estimator.name; });
    }
    chart.marker_interval = 2;
    chart.shades_normal = true;
    add(chart);
  }

  void add_estimates(const ResultPanel& panel, std::size_t place, const std::string& suffix) {
    const std::size_t cell = panel.cells[place];
    const Performance* first = &summary_.at(cell, panel.coefficient, 0);
    const Performance* counted = std::find_if(first, first + styles_.size(),
                                              [](auto& one) { return !one.errors.counts.empty(); });
    if (counted == first + styles_.size()) return;
    Chart chart = in_cell(panel, place, "estimates", suffix, "Distribution of the estimates");
    chart.x_label = "Estimate minus truth";
    chart.y_label = "Density";
    const Histogram& bins = counted->errors;
    for (std::size_t bin = 0; bin < bins.counts.size(); ++bin)
      chart.x.push_back(bins.origin + bins.width * (static_cast<double>(bin) + 0.5));
    // One line stands for all the methods that take the fit's estimate.
    const auto of_fit = summary_.method_of_fit(cell, panel.coefficient);
    fill(chart, panel, place, [&](const Performance& result, std::size_t bin) {
      const auto e = static_cast<std::size_t>(&result - first);
      if (result.errors.counts.empty() ||
          !(e == of_fit || summary_.settings().estimators[e].has(kEstimateField)))
        return std::nan("");
      return static_cast<double>(result.errors.counts[bin]) / static_cast<double>(result.used) /
             bins.width;
    });
    for (ChartLine& line : chart.lines) {
      if (of_fit && line.estimator == summary_.settings().estimators[*of_fit].name)
        line.estimator =
            summary_.manifest.cells[cell].instrumented ? "the fit (2SLS)" : "least squares";
    }
    chart.marker_interval = 2;
    chart.marks_zero = true;
    add(chart);
  }

  std::vector<Chart> charts;
  bool truncated = false;
  std::size_t current_panel = 0;

 private:
  /// From the cell at `place`, or with none from each cell in turn. Leaves out estimators that have
  /// no point at all.
  template <class Value>
  void fill(Chart& chart, const ResultPanel& panel, std::optional<std::size_t> place,
            const Value& value) const {
    for (std::size_t e = 0; e < styles_.size(); ++e) {
      ChartLine line{summary_.settings().estimators[e].name, styles_[e], {}, {}};
      for (std::size_t i = 0; i < chart.x.size(); ++i) {
        const std::size_t cell = panel.cells[place.value_or(i)];
        const Performance& result = summary_.at(cell, panel.coefficient, e);
        const double y = value(result, i);
        line.y.push_back(std::isinf(y) ? std::nan("") : y);
        line.few.push_back(rests_on_few_draws(result, summary_.cells[cell]));
      }
      if (std::any_of(line.y.begin(), line.y.end(), [](double y) { return std::isfinite(y); }))
        chart.lines.push_back(std::move(line));
    }
  }

  [[nodiscard]] std::string title(const std::string& detail) const {
    constexpr std::size_t kLongestFormula = 60;
    const std::string partial = summary_.complete() ? "" : " (partial)";
    if (!summary_.manifest.is_audit) return joined({summary_.settings().title + partial, detail});
    return fmt::format("{} in {}{}", detail, audited_model(summary_, kLongestFormula), partial);
  }

  [[nodiscard]] Chart along_grid(const ResultPanel& panel, const std::string& kind,
                                 const std::string& suffix, const std::string& what,
                                 Measure Performance::*measure) const {
    const auto& grid = summary_.settings().grid;
    const GridAxis axis = grid.empty() ? GridAxis{"", {1}, {""}, true} : grid[0];
    Chart chart{kind,      kind + suffix, title(panel.caption), joined({what, panel.caption}),
                axis.name, what,          axis.values};
    if (axis.categorical) chart.x_names = axis.labels;
    chart.along_grid = true;
    if (summary_.manifest.is_audit) {
      chart.x_label = "Pattern of errors";
      chart.note = figure_note(summary_);
    }
    fill(chart, panel, std::nullopt,
         [&](const Performance& result, std::size_t /*place*/) { return (result.*measure).value; });
    return chart;
  }

  [[nodiscard]] Chart in_cell(const ResultPanel& panel, std::size_t place, const std::string& kind,
                              const std::string& suffix, const std::string& what) const {
    const auto& grid = summary_.settings().grid;
    const std::string where =
        joined({grid.empty() ? "" : grid[0].name + " = " + grid[0].labels[place], panel.caption});
    return {kind,
            kind + suffix + (panel.cells.size() > 1 ? fmt::format("-{}", place + 1) : ""),
            title(where),
            joined({what, where}) + '.',
            "",
            what,
            {}};
  }

  void add(const Chart& chart) {
    if (chart.lines.empty()) return;
    truncated = charts.size() == most_;
    if (!truncated) charts.emplace_back(chart).panel = current_panel;
  }

  const Summary& summary_;
  std::size_t most_;
  std::vector<LineStyle> styles_;
};

}  // namespace

std::vector<Chart> plan_charts(const Summary& summary, std::size_t most, bool& truncated) {
  const std::vector<ResultPanel> panels = panels_of(summary);
  FigurePlanner planner(summary, most);
  const auto for_each_panel = [&](const auto& add) {
    for (std::size_t p = 0; p < panels.size() && !planner.truncated; ++p) {
      planner.current_panel = p;
      add(panels[p], panels.size() > 1 ? fmt::format("-{}", p + 1) : "");
    }
  };
  for_each_panel([&](const ResultPanel& panel, const std::string& suffix) {
    planner.add_rejection(panel, suffix);
    planner.add_width(panel, suffix);
  });
  for_each_panel([&](const ResultPanel& panel, const std::string& suffix) {
    for (std::size_t place = 0; place < panel.cells.size() && !planner.truncated; ++place) {
      planner.add_power(panel, place, suffix);
    }
  });
  const bool has_cases = !summary.settings().grid.empty() && summary.settings().grid[0].categorical;
  // The two ends of the grid show the range of what happens; cases have no order.
  for_each_panel([&](const ResultPanel& panel, const std::string& suffix) {
    for (std::size_t place = 0; place < panel.cells.size(); ++place) {
      if (has_cases || place == 0 || place + 1 == panel.cells.size()) {
        planner.add_estimates(panel, place, suffix);
        planner.add_t_statistics(panel, place, suffix);
      }
    }
  });
  truncated = planner.truncated;
  return std::move(planner.charts);
}

}  // namespace mcsim
