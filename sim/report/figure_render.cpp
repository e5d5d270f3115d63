#include <fmt/format.h>

#include <set>

#include "sim/report/chart_picture.hpp"
#include "sim/report/figures.hpp"
#include "sim/report/gnuplot_script.hpp"
#include "sim/report/panels.hpp"
#include "system/processes.hpp"

namespace mcsim {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLargestFigureFile = 1U << 26U;

/// Whether mcsim gives a figure's file this name: a kind, any numbers, and a known extension.
bool is_figure_file(const Path& path) {
  std::string kind = path.stem().string();
  kind.erase(kind.find_last_not_of("-0123456789") + 1);
  const std::string numbers = path.stem().string().substr(kind.size());
  return contains(Names{".gp", ".dat", ".svg", ".pdf"}, path.extension().string()) &&
         contains(Names{"rejection", "width", "median-width", "power", "size-adjusted-power",
                        "t-statistics", "estimates"},
                  kind) &&
         (numbers.empty() || numbers[0] == '-');
}

void remove_figures_except(const Path& folder, const std::set<std::string>& names) {
  std::error_code no_folder;
  for (const auto& entry : fs::directory_iterator(folder, no_folder)) {
    if (is_figure_file(entry.path()) && !names.contains(entry.path().stem().string()))
      fs::remove(entry);
  }
}

/// A chart, with what gnuplot reads to draw it.
struct Plot {
  const Chart& chart;
  std::string script = gnuplot_script(chart);
  std::string data = gnuplot_data(chart);
};

bool is_drawn(const Plot& plot, const Path& folder) {
  const auto file = [&](const char* extension) { return folder / (plot.chart.name + extension); };
  const auto holds = [&](const char* extension, const std::string& content) {
    return fs::is_regular_file(file(extension)) &&
           fs::file_size(file(extension)) == content.size() &&
           read_file(file(extension), kLargestFigureFile) == content;
  };
  return holds(".gp", plot.script) && holds(".dat", plot.data) && fs::exists(file(".svg")) &&
         fs::exists(file(".pdf"));
}

bool gnuplot_draws(const Path& folder, Names scripts) {
  const auto program = sys::find_program("gnuplot");
  if (!program) return false;
  scripts.insert(scripts.begin(), {program->string(), "--default-settings"});
  return sys::run_silently(scripts, folder);
}

/// Draws into an empty folder. Returns why some files are missing.
Message draw_drafts(const std::vector<Plot>& plots, const Path& drafts) {
  Names scripts;
  for (const Plot& plot : plots) {
    replace_file(drafts / (plot.chart.name + ".dat"), plot.data);
    replace_file(drafts / scripts.emplace_back(plot.chart.name + ".gp"), plot.script);
  }
  if (gnuplot_draws(drafts, scripts)) return "";
  Message hint;
  for (const Plot& plot : plots) {
    const Picture picture = picture_of(plot.chart);
    replace_file(drafts / (plot.chart.name + ".svg"), to_svg(picture));
    if (const auto pdf = to_pdf(picture)) {
      replace_file(drafts / (plot.chart.name + ".pdf"), *pdf);
      continue;
    }
    fs::remove(drafts / (plot.chart.name + ".pdf"));
    hint =
        "Some figures are SVG only, since PDF's own fonts lack letters of their text: install "
        "gnuplot with its pdfcairo terminal, then " +
        Message(Remedy{"run mcsim report on this folder.", "", "repeat the call."});
  }
  return hint;
}

std::string full_caption(const Chart& chart) {
  const bool has_few = std::any_of(chart.lines.begin(), chart.lines.end(),
                                   [](const ChartLine& line) { return contains(line.few, true); });
  return has_few ? chart.caption + " " + std::string(kFewDrawsNote) : chart.caption;
}

}  // namespace

Drawings draw_figures(const Summary& summary, const Path& folder) {
  bool truncated = false;
  const std::vector<Chart> charts = plan_charts(summary, kMostFigures, truncated);
  std::set<std::string> current;
  std::vector<Plot> outdated;
  // Drawn aside and then moved, so that no figure is ever seen half written.
  const Path drafts = folder / ".drafts";
  fs::remove_all(drafts);
  fs::create_directories(drafts);
  for (const Chart& chart : charts) {
    if (Plot plot{chart}; is_drawn(plot, folder)) {
      current.insert(chart.name);
    } else {
      outdated.push_back(std::move(plot));
    }
  }
  Drawings drawings;
  if (!outdated.empty()) drawings.hint = draw_drafts(outdated, drafts);
  remove_figures_except(folder, current);
  for (const auto& entry : fs::directory_iterator(drafts)) {
    fs::rename(entry, folder / entry.path().filename());
  }
  fs::remove_all(drafts);

  for (const Chart& chart : charts) {
    drawings.images.push_back({full_caption(chart),
                               read_file(folder / (chart.name + ".svg"), kLargestFigureFile),
                               chart.panel});
  }
  if (truncated && drawings.hint.empty()) {
    drawings.hint = fmt::format("Only the first {} figures are drawn; for others, narrow the grid",
                                kMostFigures) +
                    Message(Remedy{" with {}.", "set", "."});
  }
  return drawings;
}

Drawings skip_figures(const Path& folder) {
  remove_figures_except(folder, {});
  return {{}, "No figures were drawn; mcsim report on this folder draws them."};
}

}  // namespace mcsim
