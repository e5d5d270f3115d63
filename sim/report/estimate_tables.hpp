#pragma once

#include "sim/report/panels.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {

/// For a panel of a single target: the measures of its estimates and the mean standard errors, each
/// with its Monte Carlo error.
Sheet estimates_sheet(const Summary& summary, const ResultPanel& panel);

inline constexpr std::string_view kEstimatesNote =
    "An error is the estimate less the truth. The quartiles are the errors', and the RMSE is the "
    "root of their mean square. Monte Carlo standard errors are in parentheses.";

}  // namespace mcsim
