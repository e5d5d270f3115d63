#pragma once

#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

/// For a panel of a single target: the measures of its estimates and the mean standard errors, each
/// with its Monte Carlo error.
Sheet estimates_sheet(const Summary& summary, const ResultPanel& panel);

inline constexpr std::string_view kEstimatesNote =
    "An error is the estimate less the truth, and the RMSE is the root of its mean square. Monte "
    "Carlo standard errors are in parentheses.";

}  // namespace mcsim
