#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/text/names.hpp"

namespace mcsim {

using Count = std::int64_t;

inline constexpr double kMostReplications = 1e10;
inline constexpr std::size_t kMostCells = 10'000;
inline constexpr double kLeastAlpha = 1e-9;
inline constexpr double kMostAlpha = 0.999;

struct GridAxis {
  std::string name;
  std::vector<double> values;
  Names labels;  ///< As they are printed.
  bool categorical = false;
};

struct EstimatorChoice {
  std::string name;
  std::string fallback{};  ///< Stands in where the estimator is undefined; may be empty.
  bool has_dof = false;    ///< Whether either of the two has degrees of freedom.
};

/// All of a study but its design.
struct Settings {
  std::string name;
  std::string title;
  std::vector<GridAxis> grid;
  std::vector<EstimatorChoice> estimators;
  Count replications = 10'000;
  double alpha = 0.05;
  std::uint64_t seed = 1;
  double target_mcse = 0;  ///< 0 for none.
  Count redraw_controls_every = 1;
  std::vector<double> alternatives;
};

}  // namespace mcsim
