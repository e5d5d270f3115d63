#pragma once

#include "sim/summary/summary.hpp"

namespace mcsim {

/// The contents of audit.json; see docs/audit.md.
Json audit_json(const Summary& summary);

}  // namespace mcsim
