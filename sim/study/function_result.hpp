#pragma once

// From what a user's method returned for one draw to its findings. The package has put that into
// "parts", each a number, a list of them, or numbers by their names.

#include <mcsim/method.hpp>

#include "sim/base/json.hpp"
#include "sim/study/failure.hpp"

namespace mcsim {

/// What a method gives. It is the same in every draw, and decides what is stored.
struct ResultForm {
  enum class Test : std::uint8_t { se, covariance, p, ci, p_and_ci };
  Test test = Test::se;
  bool estimate = true;

  [[nodiscard]] bool has_variance() const { return test == Test::se || test == Test::covariance; }
  [[nodiscard]] bool has_p() const { return test == Test::p || test == Test::p_and_ci; }
  [[nodiscard]] bool has_ci() const { return test == Test::ci || test == Test::p_and_ci; }
  bool operator==(const ResultForm&) const = default;
};

struct ResultQuestion {
  const std::string& method;
  std::span<const Target> targets;
  const Names& coefficients;  ///< That the targets' weights refer to.
  /// Stands in for an estimate that is not given.
  const Eigen::VectorXd& of_fit;
  std::optional<ResultForm> form{};  ///< If it is known.
};

struct FunctionResult {
  std::vector<Finding> findings;  ///< By target.
  std::optional<Failure> failure{};
  std::optional<ResultForm> form{};  ///< Nothing unless some finding is defined.
  Names unused{};                    ///< Of the members that it gave.
};

/// The "failure" that a package reports of a call, if any.
std::optional<Failure> reported_failure(const Json& outcome);

/// Throws InputError, with the shape that was expected, if it has another.
FunctionResult read_result(const Json& result, const ResultQuestion& question);

}  // namespace mcsim
