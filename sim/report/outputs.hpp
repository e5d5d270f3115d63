#pragma once

#include "sim/report/tables.hpp"

namespace mcsim {

/// Replaces the folder's tables, figures and report. Returns why figures that were asked for are
/// missing, if any are.
Message write_outputs(const Summary& summary, const StudyTables& tables, const Path& folder,
                      bool figures);

}  // namespace mcsim
