#pragma once

#include <optional>

#include "core/inference/procedure.hpp"
#include "sim/base/json.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

/// What a config says of an estimator of its own. All is empty for a built-in one.
struct EstimatorDefinition {
  std::string as{};
  std::string row_variance{};
  std::string dof{};

  bool operator==(const EstimatorDefinition&) const = default;
};

/// Fewer than a fit takes, since the noise of the signs averages out over the replications.
inline constexpr Index kStudyBootstrapDraws = 399;

struct StudyProcedure {
  Procedure procedure;
  std::optional<Procedure> fallback{};  ///< Stands in where the first is undefined.
  EstimatorDefinition definition{};

  /// Whether either has this need.
  [[nodiscard]] bool needs(bool Needs::*need) const {
    return procedure.needs.*need || (fallback && fallback->needs.*need);
  }
  [[nodiscard]] bool is_built_in() const { return definition == EstimatorDefinition(); }
};

/// What "all" means depends on whether there are clusters.
std::vector<StudyProcedure> parse_estimators(const Field& list, bool clustered = false);
Json estimators_to_json(const std::vector<StudyProcedure>& procedures);
/// What a manifest says of them. A bootstrap's results depend on the level and the alternatives.
std::vector<EstimatorChoice> choices_of(const std::vector<StudyProcedure>& procedures,
                                        const Settings& settings = {});
/// In a sentence; `as` is empty unless it has a name of the config's own.
std::string describe_bootstrap(const Procedure& procedure, const std::string& as);

}  // namespace mcsim
