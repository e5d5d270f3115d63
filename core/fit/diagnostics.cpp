#include "core/fit/diagnostics.hpp"

#include <algorithm>
#include <array>

#include "core/fit/fit_batch.hpp"

namespace mcsim {

LeverageSpread leverage_spread(const Fit& fit) {
  Eigen::ArrayXd leverage = 1 - fit.m();
  const auto middle = leverage.begin() + leverage.size() / 2;
  std::nth_element(leverage.begin(), middle, leverage.end());
  const double lower =
      leverage.size() % 2 == 1 ? *middle : *std::max_element(leverage.begin(), middle);
  return {.least = std::max(0.0, leverage.minCoeff()),
          .median = (lower + *middle) / 2,
          .mean = leverage.mean(),
          .greatest = leverage.maxCoeff(),
          .above_half = (leverage > 0.5 + kZeroLeverageGap).count()};
}

Concentration concentration(const Fit& fit, Index coefficient) {
  Eigen::ArrayXd shares = fit.weights().col(coefficient).array().square();
  shares /= shares.sum();
  std::make_heap(shares.begin(), shares.end());
  Concentration result{0, 0};
  while (result.share <= 0.5) {
    result.share += shares[0];
    std::pop_heap(shares.begin(), shares.end() - result.rows_for_half++);
  }
  return result;
}

double level_noise_of_hca(const Fit& fit, Index coefficient) {
  const auto squared_weights = fit.weights().col(coefficient).array().square();
  Eigen::VectorXd c = squared_weights * fit.inverse_m() / squared_weights.sum();
  FitBatch::of(fit).annihilator().annihilate(std::array{c.data()});
  for (const auto direction : FitBatch::draw_of(fit).regressors->basis.colwise()) {
    c -= direction.dot(c) * direction;
  }
  const double spread =
      std::sqrt(fit.residuals().square().sum() / static_cast<double>(fit.residual_dof()));
  return std::abs(fit.outcome().mean()) * c.norm() / spread;
}

}  // namespace mcsim
