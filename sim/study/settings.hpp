#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/text/names.hpp"

namespace mcsim {

using Count = std::int64_t;

inline constexpr double kMostReplications = 1e10;
inline constexpr std::size_t kMostCells = 10'000;
inline constexpr std::size_t kMostEstimators = 128;
inline constexpr int kMostThreads = 1024;
inline constexpr Count kMostShards = 100'000;
inline constexpr Count kMostSharingDraws = 10'000;
inline constexpr double kMostTargetMcse = 0.5;
inline constexpr double kDefaultAlpha = 0.05;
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
  std::string fallback{};   ///< Stands in where the estimator is undefined; may be empty.
  bool has_dof = false;     ///< Whether either of the two has degrees of freedom.
  bool joint_is_f = false;  ///< They apply to the joint test too.
  std::string identity{};   ///< Equal for estimators that give the same results.
  /// Either needs clusters. Each draw then has its own reference for the joint test.
  bool clustered = false;
  /// For a bootstrap, the nulls whose p-values it stores: the truth, and each alternative.
  int nulls = 0;

  [[nodiscard]] bool is_bootstrap() const { return nulls > 0; }
};

/// All of a study but its design.
struct Settings {
  std::string name;
  std::string title;
  std::vector<GridAxis> grid;
  std::vector<EstimatorChoice> estimators;
  Count replications = 10'000;
  double alpha = kDefaultAlpha;
  std::uint64_t seed = 1;
  double target_mcse = 0;  ///< 0 for none.
  Count redraw_controls_every = 1;
  std::vector<double> alternatives;
};

/// Throws InputError, naming `what`, unless the value is from `least` to `most`.
void require_range(std::string_view what, double value, double least, double most);
/// Throws InputError unless the names are one or more, and distinct.
void require_estimators(const Names& names);
/// For settings that were made or changed in code; a config's have been checked in parsing.
void validate(const Settings& settings);

}  // namespace mcsim
