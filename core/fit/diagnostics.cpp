#include "core/fit/diagnostics.hpp"

#include <algorithm>
#include <array>

#include "core/fit/regressors.hpp"

namespace mcsim {
namespace {

void remove_regressors(const Fit& fit, Eigen::VectorXd& column) {
  Context(fit).regressors().annihilate(Context(fit).annihilator(), std::array{column.data()});
}

}  // namespace

LeverageSpread leverage_spread(const Fit& fit) {
  const double mean = static_cast<double>(fit.controls_rank()) / static_cast<double>(fit.rows());
  if (!fit.has_exact_leverages() && !Context(fit).regressors().sketched)
    return {std::nan(""), std::nan(""), mean, std::nan(""), std::nullopt};
  Eigen::ArrayXd leverage = 1 - fit.m();
  const auto middle = leverage.begin() + leverage.size() / 2;
  std::nth_element(leverage.begin(), middle, leverage.end());
  const double lower =
      leverage.size() % 2 == 1 ? *middle : *std::max_element(leverage.begin(), middle);
  LeverageSpread spread{std::max(0.0, leverage.minCoeff()), (lower + *middle) / 2, mean,
                        leverage.maxCoeff(), std::nullopt};
  if (!fit.has_exact_leverages()) return spread;
  spread.mean = leverage.mean();
  spread.above_half = (leverage > 0.5 + kZeroLeverageGap).count();
  return spread;
}

Index nearly_explained(const Fit& fit) {
  constexpr double kRoundingOfZero = 1e-12;  // (M x)_i is about sqrt(m_i) for a probe x
  const Annihilator& annihilator = Context(fit).annihilator();
  if (annihilator.iterative() != nullptr) return annihilator.probed_rows().nearly;
  if (annihilator.perfectly_explained().empty() || annihilator.only_dummies()) return 0;
  Eigen::ArrayXd x(fit.rows());
  for (Index i = 0; i < x.size(); ++i) x[i] = probe_value(i);
  for (int pass = 0; pass < 2; ++pass) annihilator.projection().annihilate(std::array{x.data()});
  return (x(annihilator.perfectly_explained()).abs() > kRoundingOfZero).count();
}

bool is_spanned(const Fit& fit, Eigen::VectorXd column) {
  constexpr double kRoundingShare = 1e-7;  // the tolerance with which R's lm() drops a column
  Context(fit).annihilator().weigh(column);
  const double size = column.norm();
  remove_regressors(fit, column);
  return column.norm() <= kRoundingShare * size;
}

bool may_be_lost_to_rounding(const Fit& fit, const Eigen::VectorXd& control, bool is_power) {
  constexpr double kExactWithin = 1e-15;  // an exact combination leaves a few roundings
  if (!is_far_from_zero(control)) return false;
  const Annihilator& annihilator = Context(fit).annihilator();
  Eigen::VectorXd remainder = control;
  annihilator.weigh(remainder);
  const auto is_left = [&, size = remainder.norm()] {
    return remainder.norm() > kExactWithin * size;
  };
  annihilator.factor().annihilate(std::array{remainder.data()});
  if (!is_left()) return false;
  annihilator.annihilate(std::array{remainder.data()});
  return is_power || is_left();
}

Concentration concentration(const Fit& fit, Index coefficient) {
  Eigen::ArrayXd shares = fit.weights().col(coefficient).array().square();
  shares /= shares.sum();
  const Index most = std::min(kFewRows + 1, shares.size());
  std::partial_sort(shares.begin(), shares.begin() + most, shares.end(), std::greater());
  Concentration result{0, 0};
  while (result.share <= 0.5 && result.rows_for_half < most)
    result.share += shares[result.rows_for_half++];
  return result;
}

ClusterInformation information_by_cluster(const Fit& fit, const Partition& clusters,
                                          Index coefficient) {
  const auto a = fit.weights().col(coefficient);
  Eigen::VectorXd shares = clusters.totals(a, a.array());
  shares /= shares.sum();
  // Of equal shares the first leads, whatever their rounding.
  const double nearly_largest = (1 - 1e-9) * shares.maxCoeff();
  const auto leading = std::find_if(shares.begin(), shares.end(),
                                    [&](double share) { return share >= nearly_largest; });
  return {1 / shares.squaredNorm(), leading - shares.begin(), *leading};
}

Eigen::VectorXd roots_of_weights(const Fit& fit) {
  Eigen::VectorXd roots = Eigen::VectorXd::Ones(fit.rows());
  Context(fit).annihilator().weigh(roots);
  return roots;
}

std::pair<double, double> level_and_spread(const Fit& fit) {
  const Eigen::VectorXd roots = roots_of_weights(fit);
  return {roots.dot(fit.outcome().matrix()) / roots.squaredNorm(),
          fit.centred_outcome().matrix().norm() / roots.norm()};
}

double level_noise(const Fit& fit, double level, Index coefficient, bool of_clusters) {
  const Eigen::MatrixXd a = fit.weights().col(coefficient).normalized();
  Eigen::VectorXd c = a;
  Context(fit).annihilator().weigh(c);
  if (of_clusters) {
    const Partition& clusters = Context(fit).clustering().one_way();
    const Eigen::VectorXd sums = clusters.totals(c, Eigen::ArrayXd::Ones(c.size()));
    for (Index i = 0; i < c.size(); ++i) c[i] = sums[clusters.numbers()[i]];
  }
  c.array() *= a.array() * fit.inverse_m();
  remove_regressors(fit, c);
  return std::abs(level) * c.norm() / std::sqrt(residual_variance(fit));
}

}  // namespace mcsim
