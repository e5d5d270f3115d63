#pragma once

#include "core/model/analysis.hpp"
#include "sim/base/json.hpp"

namespace mcsim {

/// What `mcsim fit --format json` writes; docs/fit.md lists the keys.
Json analysis_json(const Analysis& analysis);

}  // namespace mcsim
