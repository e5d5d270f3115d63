#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

inline constexpr std::size_t kMostFigures = 60;

/// A gnuplot script that reads name.dat and writes name.svg and name.pdf.
struct Figure {
  std::string name;
  std::string caption;
  std::string script;
  std::string svg_script;  ///< For a gnuplot that cannot write PDF.
  std::string data;
  std::size_t panel = 0;
};

/// The figures that a summary calls for, the most telling first.
std::vector<Figure> plan_figures(const Summary& summary, std::size_t most, bool& truncated);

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
Drawings draw_figures(const Summary& summary, const Path& folder);
/// Removes the figures of earlier runs, which would no longer match the tables.
Drawings skip_figures(const Path& folder);

}  // namespace mcsim
