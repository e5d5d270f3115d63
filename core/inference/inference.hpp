#pragma once

#include "core/inference/chosen_method.hpp"
#include "core/inference/targets.hpp"

namespace mcsim {

/// Some single targets and perhaps their joint test, by their places among all that were asked.
struct TargetGroup {
  std::vector<std::size_t> singles;
  std::optional<std::size_t> joint{};
};

/// The coefficients of Targets::of_focus(), and their implied joint test.
TargetGroup focus_group(const Targets& targets);

/// A method's answer on one group, as intervals and p-values.
Inference inference_of(const ChosenMethod& chosen, const Fit& fit, const Question& question,
                       const Answer& answer, const TargetGroup& group);

/// Of the j-th single target: the method's own, or else the fit's; NaN if it has neither.
inline double estimate_of(const Inference& result, Index j, double of_fit) {
  if (!result.has_estimate) return std::nan("");
  return result.estimate.size() > 0 ? result.estimate[j] : of_fit;
}

/// On the focus, against zero.
Inference infer(const ChosenMethod& chosen, const Fit& fit, double alpha, std::uint64_t seed,
                bool with_joint_test = true);
/// The method's covariance as it gives it. It is undefined if that of any coefficient is.
Variance variance_by(const ChosenMethod& chosen, const Fit& fit);

}  // namespace mcsim
