#include "core/bootstrap/bootstrap_base.hpp"

#include "core/fit/clustering.hpp"
#include "core/inference/chosen_method.hpp"

namespace mcsim {

BootstrapBase::BootstrapBase(const Context& context)
    : obstacles(obstacles_to_leaving_out(context.fit())) {
  if (obstacles.leave_nothing()) return;
  const Fit& fit = context.fit();
  scores = context.clustering().one_way().totals(fit.weights(), fit.residuals());
  variances = scores.colwise().squaredNorm();
  add_zero_variances(fit, variances, kZeroOfSquares, obstacles);
}

std::string BootstrapBase::obstacle(const Aim& aim, const Target& target) const {
  if (!target.joint()) return obstacles.of(aim.column);
  const std::string first = obstacles.first();
  return first.empty() ? obstacle_of_rank(aim.fit, scores.transpose() * scores) : first;
}

Argument draws_argument() {
  return {"draws", std::to_string(InferenceOptions().bootstrap_draws), {}, 1, kMostBootstrapDraws,
          true};
}

}  // namespace mcsim
