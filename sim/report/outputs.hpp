#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

struct OutputOptions {
  bool figures = true;
  bool quiet = false;
};

/// Replaces the folder's tables, figures and report, and prints the table.
void publish(const Summary& summary, const Path& folder, const OutputOptions& options);

}  // namespace mcsim
