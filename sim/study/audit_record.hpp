#pragma once

// What a manifest keeps of the user's own fit, so that an audit's findings can be made again from
// its folder, without the data.

#include <cmath>
#include <map>

#include "sim/base/json.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

/// A method's result for one target, on the user's data. NaN stands for what it does not have.
struct OwnResult {
  struct IntervalAt {
    double level;
    double low;
    double high;
  };

  std::string reason{};  ///< Why it has no answer, if so.
  double estimate = std::nan("");
  double se = std::nan("");
  double dof = HUGE_VAL;
  double p = std::nan("");
  double low = std::nan("");
  double high = std::nan("");
  /// Of a method without a variance, at some other levels.
  std::vector<IntervalAt> intervals{};
};

/// A shard cannot know which of those levels the whole audit will need, so it keeps the multiples
/// of one over this. They are all that a bootstrap of 399 draws can tell apart.
inline constexpr int kLevelSteps = 400;

// The axes that may follow that of the patterns.
inline constexpr std::string_view kWeightsAxis = "weights";
inline constexpr std::string_view kCorrelationAxis = "correlation";

struct AuditRecord {
  /// If not 0, it runs in rounds of so many replications, until its choice is clear.
  Count round = 0;
  std::string formula;
  std::string clusters;  ///< "state and year"; empty if there are none.
  std::string weights;
  Names kinds;     ///< By estimator, the method that it is, without arguments.
  Names meanings;  ///< By pattern, in full
  Names gists;     ///< and in a few words.
  /// The fixed effects that are coarser than the clusters, and those of them within which the
  /// scores are correlated.
  Names coarser_effects;
  Names correlated_effects;
  Names cluster_warnings;
  double correlation = 0;  ///< With instruments, the estimated one of the two errors.
  /// By target, and then by estimator. A folder that a release wrote has none.
  std::map<std::string, std::vector<OwnResult>> results;

  /// Null if it is not known.
  [[nodiscard]] const OwnResult* result(const std::string& target, std::size_t estimator) const;
};

void to_json(Json& json, const AuditRecord& record);
void from_json(const Json& json, AuditRecord& record);

}  // namespace mcsim
