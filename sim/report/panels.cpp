#include "sim/report/panels.hpp"

#include "core/inference/targets.hpp"

namespace mcsim {
namespace {

std::string target_caption(const Summary& summary, std::size_t target) {
  const std::string& name = summary.coefficients[target];
  if (summary.is_joint(target))
    return name == kImpliedJointName ? "Joint test" : "Joint test " + name;
  return (contains(summary.manifest.combinations, name) ? "Test of " : "Coefficient on ") + name;
}

}  // namespace

std::vector<ResultPanel> panels_of(const Summary& summary) {
  const auto& grid = summary.settings().grid;
  const std::size_t stride = summary.cells.size() / (grid.empty() ? 1 : grid[0].values.size());
  std::vector<ResultPanel> panels;
  for (std::size_t first = 0; first < stride; ++first) {
    for (std::size_t j = 0; j < summary.coefficients.size(); ++j) {
      ResultPanel panel{summary.manifest.cell_name(first, 1), {}, j};
      if (summary.coefficients.size() > 1 || !summary.manifest.combinations.empty() ||
          summary.manifest.is_audit)
        panel.caption += (panel.caption.empty() ? "" : ": ") + target_caption(summary, j);
      for (std::size_t cell = first; cell < summary.cells.size(); cell += stride)
        panel.cells.push_back(cell);
      if (std::any_of(panel.cells.begin(), panel.cells.end(),
                      [&](std::size_t cell) { return summary.asks(cell, j); })) {
        panels.push_back(std::move(panel));
      }
    }
  }
  return panels;
}

}  // namespace mcsim
