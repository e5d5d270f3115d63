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

/// One of a cell's joint tests.
struct JointTest {
  std::string name;
  std::ptrdiff_t restrictions = 0;
  bool implied = false;  ///< Nobody named it.
};

// The fields that a method may store for each target. They are members of a Finding.
inline constexpr std::string_view kEstimateField = "estimate";
inline constexpr std::string_view kVarianceField = "variance";
inline constexpr std::string_view kDofField = "dof";
inline constexpr std::string_view kIntervalField = "interval";
inline constexpr std::string_view kPField = "p";
inline constexpr std::string_view kFailureField = "failure";  ///< Once, with the first target.

/// All that the store, the summary and the reports know of a method.
struct StoredMethod {
  std::string name;
  std::string fallback{};  ///< Stands in where the method is undefined; may be empty.
  std::string identity{};  ///< Equal for methods that give the same results.
  Names fields{std::string(kVarianceField)};  ///< In the order in which they are stored.
  std::size_t nulls = 0;   ///< The p-values for a target: of the truth, and of each alternative.
  bool clustered = false;  ///< It or its fallback needs clusters, or follows them.
  bool resamples = false;
  std::string negative = "reject";  ///< Or "drop" or "fallback": what a negative variance does.
  /// Only in format 2: its degrees of freedom apply to the joint test too.
  bool joint_is_f = false;
  bool tests_jointly = true;
  bool test_only = false;  ///< It has no estimate, not even the fit's.

  [[nodiscard]] bool has(std::string_view field) const { return contains(fields, field); }
  [[nodiscard]] bool is_asked(const JointTest& joint) const {
    return tests_jointly && (!joint.implied || !resamples);
  }
  /// It is a user's function of R or Python.
  [[nodiscard]] bool is_function() const { return has(kFailureField); }
  [[nodiscard]] bool takes_fit_estimate() const {
    return needs_fit() && !test_only && !has(kEstimateField);
  }
  /// A function needs the fit only for the estimate that goes with its variance.
  [[nodiscard]] bool needs_fit() const {
    return !is_function() || (has(kVarianceField) && !has(kEstimateField));
  }
};

inline bool any_needs_fit(const std::vector<StoredMethod>& methods) {
  return std::ranges::any_of(methods, &StoredMethod::needs_fit);
}

/// All of a study but its design.
struct Settings {
  std::string name;
  std::string title;
  std::vector<GridAxis> grid;
  std::vector<StoredMethod> estimators;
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
