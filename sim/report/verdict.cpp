#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/tables.hpp"

namespace mcsim {
namespace {

constexpr Count kFewestForVerdict = 200;  // ten rejections at the 5% level

void judge_panel(const Summary& summary, const ResultPanel& panel, Names& lines) {
  const auto& estimators = summary.settings().estimators;
  Names held;
  Names conservative;
  Names liberal;
  Names undefined;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    if (!summary.at(panel.cells[0], panel.coefficient, e).asked) continue;
    Names too_often;
    bool too_rarely = false;
    bool exists = true;
    for (const std::size_t cell : panel.cells) {
      const Performance& result = summary.at(cell, panel.coefficient, e);
      const double rate = result.rejection_rate.value;
      exists = exists && result.used > 0;
      if (!differs_from_level(result, summary)) continue;
      too_rarely = too_rarely || rate < summary.alpha;
      if (rate < summary.alpha) continue;
      too_often.push_back(fmt::format(
          "{} {:.1f}%", summary.settings().grid[0].labels[summary.manifest.cells[cell].place[0]],
          100 * rate));
    }
    const std::string& name = estimators[e].name;
    if (too_often.empty()) {
      (!exists ? undefined : too_rarely ? conservative : held).push_back(name);
    } else {
      liberal.push_back(fmt::format("{} ({})", name, fmt::join(too_often, ", ")));
    }
  }
  const auto say = [&](std::string_view finding, const Names& names) {
    if (!names.empty()) lines.push_back(fmt::format("{}: {}.", finding, fmt::join(names, ", ")));
  };
  if (!panel.caption.empty()) lines.push_back(panel.caption + ".");
  say("Held the level under every pattern", held.empty() ? Names{"none"} : held);
  say("Conservative (never rejected too often, but sometimes too rarely)", conservative);
  say("Rejected too often", liberal);
  say("Undefined for these regressors", undefined);
}

}  // namespace

Names audit_verdict(const Summary& summary, Front front) {
  Count fewest = summary.settings().replications;
  for (const CellSummary& cell : summary.cells) fewest = std::min(fewest, cell.replications);
  Names lines;
  if (fewest < kFewestForVerdict) {
    lines.push_back(
        fmt::format("Too few replications for a verdict; run at least {}.", kFewestForVerdict));
  } else {
    for (const ResultPanel& panel : panels_of(summary)) judge_panel(summary, panel, lines);
    lines.push_back(
        fmt::format("A rate counts as off the {:.6g}% level when it is more than {:.2g} percentage "
                    "points from it, as 1 in 100 is by chance.",
                    100 * summary.alpha, 100 * level_band(summary.alpha, fewest)));
  }
  if (summary.settings().grid.size() > 1) {
    lines.emplace_back(
        "The weights are right when each error's variance is its pattern's over the weight, and "
        "wrong when it is the pattern's whatever the weight, as with a survey's weights.");
  }
  if (summary.manifest.config.contains("test")) {
    lines.emplace_back(
        "A hypothesis is tested at the value that the draws give its left side, so it is true "
        "whatever its right side is.");
  }
  const Message scope =
      summary.manifest.cells[0].clusters > 0
          ? "This audit draws errors that are independent across your clusters, around a model "
            "that is right. It cannot show whether those are the right clusters."
          : "This audit draws every row's error independently, around a model that is right. It "
            "cannot show what errors correlated across rows (clusters, time series) would do; " +
                Message(Remedy{"for that, give {}.", "cluster"});
  lines.push_back(scope.worded(front));
  return lines;
}

}  // namespace mcsim
