#include <fmt/format.h>

#include <set>

#include "sim/report/figures.hpp"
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
                        "t-statistics"},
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

bool is_drawn(const Figure& figure, const Path& folder) {
  const auto file = [&](const char* extension) { return folder / (figure.name + extension); };
  const auto holds = [&](const char* extension, const std::string& content) {
    return fs::is_regular_file(file(extension)) &&
           fs::file_size(file(extension)) == content.size() &&
           read_file(file(extension), kLargestFigureFile) == content;
  };
  return holds(".gp", figure.script) && holds(".dat", figure.data) && fs::exists(file(".svg")) &&
         fs::exists(file(".pdf"));
}

enum class Gnuplot { done, failed, not_found };

Gnuplot run_gnuplot(const Path& folder, Names arguments) {
  const auto program = sys::find_program("gnuplot");
  if (!program) return Gnuplot::not_found;
  arguments.insert(arguments.begin(), {program->string(), "--default-settings"});
  return sys::run_silently(arguments, folder) ? Gnuplot::done : Gnuplot::failed;
}

/// Draws into an empty folder, and leaves only whole pictures there. Returns why some are missing.
Message draw_drafts(const std::vector<const Figure*>& figures, const Path& drafts) {
  const auto attempt = [&](std::string Figure::*script) {
    Names scripts;
    for (const Figure* figure : figures) {
      replace_file(drafts / (figure->name + ".dat"), figure->data);
      replace_file(drafts / scripts.emplace_back(figure->name + ".gp"), figure->*script);
    }
    const Gnuplot result = run_gnuplot(drafts, scripts);
    for (const Figure* figure : figures) {
      if (result == Gnuplot::done) break;
      for (const char* extension : {".svg", ".pdf"})
        fs::remove(drafts / (figure->name + extension));
    }
    return result;
  };
  const Message redraw = Remedy{"run mcsim report on this folder.", "", "repeat the call."};
  const Gnuplot result = attempt(&Figure::script);
  if (result == Gnuplot::done) return "";
  if (result == Gnuplot::not_found) {
    return "No figures, since gnuplot was not found: install it (gnuplot-nox on Debian), then " +
           redraw;
  }
  if (attempt(&Figure::svg_script) == Gnuplot::done) {
    return "The figures are SVG only, since this gnuplot could not write PDF: install one with the "
           "pdfcairo terminal, then " +
           redraw;
  }
  return "gnuplot failed, so figures are missing; run it on a script in the figures folder to see "
         "why.";
}

}  // namespace

Drawings draw_figures(const Summary& summary, const Path& folder) {
  bool truncated = false;
  const std::vector<Figure> figures = plan_figures(summary, kMostFigures, truncated);
  std::set<std::string> current;
  std::vector<const Figure*> outdated;
  // Drawn aside and then moved, so that no figure is ever seen half written.
  const Path drafts = folder / ".drafts";
  fs::remove_all(drafts);
  fs::create_directories(drafts);
  for (const Figure& figure : figures) {
    if (is_drawn(figure, folder)) {
      current.insert(figure.name);
    } else {
      outdated.push_back(&figure);
    }
  }
  Drawings drawings;
  if (!outdated.empty()) drawings.hint = draw_drafts(outdated, drafts);
  remove_figures_except(folder, current);
  for (const auto& entry : fs::directory_iterator(drafts)) {
    fs::rename(entry, folder / entry.path().filename());
  }
  fs::remove_all(drafts);

  for (const Figure& figure : figures) {
    const Path svg = folder / (figure.name + ".svg");
    if (fs::exists(svg))
      drawings.images.push_back({figure.caption, read_file(svg, kLargestFigureFile), figure.panel});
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
