#pragma once

#include "core/inference/targets.hpp"
#include "core/text/message.hpp"
#include "sim/designs/variables.hpp"

namespace mcsim {

/// What the keys of a custom design's "truth" ask for: coefficients, and combinations of them.
class DesignTargets {
 public:
  /// Throws InputError on a combination that is malformed.
  DesignTargets(const Truth& truth, const Variables& variables, const Formula& formula);

  /// One for each true value. A variable with several columns has become a key for each.
  [[nodiscard]] const Names& keys() const { return keys_; }
  /// The focus: the keys that are coefficients, and then the others that a combination names.
  [[nodiscard]] const Names& columns() const { return columns_; }

  /// Throws InputError if a joint test names no key, or the true values contradict each other.
  [[nodiscard]] Targets targets(std::span<const double> truth, const JointTests& joints) const;

 private:
  Index column_of(const std::string& name, const Formula& formula);
  [[nodiscard]] std::vector<std::size_t> members_named(const Names& names) const;

  Names keys_;
  Names columns_;
  std::map<std::string, Names> keys_of_variables_;
  std::vector<std::size_t> coefficients_;  // those keys' places
  Eigen::MatrixXd weights_;                // a row for each key
};

/// Runs `step`, and says in its errors which key of the design they are about.
template <class Step>
auto under_key(std::string_view key, const Step& step) {
  try {
    return step();
  } catch (const InputError& error) {
    rethrow_within("'design." + std::string(key) + "': ", error);
  }
}

/// Whether a name that is no term may be one column of a term, as "regionwest" of "region".
bool may_name_a_level(const std::string& name, const Formula& formula, const Table& table);

}  // namespace mcsim
