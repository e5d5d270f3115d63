#pragma once

#include <mcsim/fit.hpp>
#include <optional>

#include "core/inference/wild_bootstrap.hpp"

namespace mcsim {

/// What an estimator works with, so that a study can plan for it and a fit can warn.
struct Needs {
  bool leverages = true;
  bool hadamard = false;       ///< M o M, which may take an n x n matrix.
  bool outcome_level = false;  ///< It changes when a constant is added to y.
  bool clusters = false;
  bool block_system = false;   ///< CRK's n x n matrix.
  bool few_controls = false;   ///< For its theory, if it allows for clusters.
  bool many_clusters = false;  ///< Likewise, and small ones.
  bool one_way = false;        ///< It has no two-way version.
  bool controls = true;  ///< It changes when a regressor moves from the controls to the focus.
};

/// What the Wald statistic of r coefficients is referred to.
enum class JointLaw {
  chi_squared,
  f,          ///< Over r, to an F with the coefficients' common degrees of freedom.
  hotelling,  ///< As CR2's is.
};

/// A way to p-values and intervals: an estimator's covariance with its reference distribution, or a
/// bootstrap. It is a value, which a study or a fit owns; the registry only finds one by its name.
struct Procedure : Estimator {
  Needs needs{};
  JointLaw joint_law = JointLaw::chi_squared;
  std::optional<Bootstrap> bootstrap{};  ///< If it is one, and so has no rule.

  [[nodiscard]] bool allows_for_clusters() const { return needs.clusters || bootstrap; }
  /// Of a bootstrap; any other procedure stays as it is. Throws InputError if they are out of
  /// range.
  void set_draws(Index draws);
  /// Runs the rule and checks its answer: a covariance that is not finite becomes undefined. A
  /// study stores this, and so can test it at any level later.
  [[nodiscard]] Variance variance(const Fit& fit) const;
  /// `seed` is for a bootstrap's signs.
  [[nodiscard]] Inference infer(const Fit& fit, double alpha, std::uint64_t seed = 1) const;
  /// The same without the joint test. Not for a bootstrap.
  [[nodiscard]] Inference infer_each(const Fit& fit, double alpha) const;
};

}  // namespace mcsim
