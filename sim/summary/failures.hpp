#pragma once

// The calls of a user's functions that failed, as the records tell them.

#include "sim/store/cell_draws.hpp"

namespace mcsim {

/// For each function in each cell. The counts go on past it.
inline constexpr Count kMostListedFailures = 10'000;
/// Stands for the function where a generated sample could not be fitted.
inline constexpr std::string_view kFitName = "least squares";

struct ListedFailure {
  Count replication;  ///< From 0.
  Failure failure;
};

/// Of one function in one cell.
struct FunctionFailures {
  std::string name;
  Count failed = 0;  ///< By an error or a missing value.
  Count warned = 0;
  std::vector<ListedFailure> listed{};
};

/// In these replications of the cell, for each function that had any.
std::vector<FunctionFailures> failures_in(const Store& store, const Manifest& manifest,
                                          std::size_t cell, Range range);

}  // namespace mcsim
