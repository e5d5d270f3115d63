#pragma once

// What the plans of a study and of an audit share.

#include "sim/driver/plan.hpp"

namespace mcsim {

// With weights so far apart, or a leverage so near one, version 1 could store HCK, HCK+ and HC2-BM
// with too few digits. Such a cell's identity has this mark, so that those results are not reused.
inline constexpr double kWideWeightRatio = 1e3;
inline constexpr const char* kMended = "mended";

/// Each combination of the grid, with the last axis changing fastest.
std::vector<std::vector<std::size_t>> grid_places(const std::vector<GridAxis>& grid);

/// With no cells yet.
Study start_study(const Settings& settings, const std::vector<ChosenMethod>& methods,
                  const OwnFunctions& functions);
/// Gives the study's last cell its targets, and the manifest their names.
void set_targets(Study& study, Targets targets);
/// Gives the study's last cell its fingerprint. `first` is its first draw's fit, if it has one and
/// several coefficients.
void identify_cell(Study& study, Json design, const std::optional<Fit>& first);
/// Once all cells are there.
void name_only_other_foci(Manifest& manifest);

/// Does the work. An error then names the cell, and the replications that `current` gives.
void within_replications(const Manifest& manifest, std::size_t cell,
                         const std::function<Range()>& current, const std::function<void()>& work);

}  // namespace mcsim
