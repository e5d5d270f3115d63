#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

inline constexpr std::size_t kMostFigures = 60;

struct Drawings {
  struct Image {
    std::string caption;
    std::string svg;
    std::size_t panel;
  };
  std::vector<Image> images;
  Message hint;  ///< Why some or all are missing.
};

/// Brings the folder up to date: draws what changed, and removes figures that no longer apply.
/// gnuplot draws them if it is there and works, and otherwise mcsim itself.
Drawings draw_figures(const Summary& summary, const Path& folder);
/// Removes the figures of earlier runs, which would no longer match the tables.
Drawings skip_figures(const Path& folder);

}  // namespace mcsim
