// The score-variance test of MacKinnon, Nielsen and Webb (2023). With the scores s_g = a_g'u_g of
// the clusters and their sums S_c over the levels of a coarser effect, it looks at
//
//     rho = sum S_c^2 / sum s_g^2.
//
// If the clusters' errors are independent, rho - 1 has about the variance sum w_c / (sum s_g^2)^2,
// with w_c twice the sum of s_g^2 s_h^2 over the ordered pairs in level c. But its mean is not 0,
// since the controls make the residuals correlated: the effects of pairs alone give rho = 2. They
// use the wild bootstrap for that reason. Here a few of its draws give the mean, which costs a
// large fit little, and a chi-squared with the skewness of sum sqrt(w_c / 2) z_c^2 gives the tail.

#include "core/fit/regressors.hpp"
#include "core/inference/distributions.hpp"
#include "core/model/effect_checks.hpp"

namespace mcsim {
namespace {

constexpr double kLeastGrowth = 1.2;  // of the standard error
// Of that growth, so much must be beyond the bootstrap's mean, which is itself a little off.
constexpr double kLeastExcess = 1.1;
constexpr double kLevelOfAll = 0.04;  // it leaves room for the approximations, under 1 in 20

/// An effect whose levels are made of whole clusters.
struct Coarser {
  const FixedEffect& effect;
  std::vector<int> of_clusters;  // empty if each row is one

  [[nodiscard]] const std::vector<int>& levels() const {
    return of_clusters.empty() ? effect.codes : of_clusters;
  }
  [[nodiscard]] Eigen::ArrayXd totals(const Eigen::ArrayXd& by_cluster) const {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(effect.levels);
    const std::vector<int>& level = levels();
    for (Index g = 0; g < by_cluster.size(); ++g) sums[level[g]] += by_cluster[g];
    return sums;
  }
  [[nodiscard]] double rho(const Eigen::ArrayXd& scores) const {
    return totals(scores).square().sum() / scores.square().sum();
  }
};

class ScoreVarianceTest {
 public:
  ScoreVarianceTest(const Fit& fit, std::span<const FixedEffect> effects)
      : fit_(fit),
        context_(fit_),
        effects_(effects),
        clusters_(fit.clusters() > 0 ? &context_.clustering().one_way() : nullptr) {
    for (const FixedEffect& effect : effects) add_if_coarser(effect);
  }

  CoarserEffects run() {
    CoarserEffects result;
    for (const Coarser& coarser : coarser_) {
      result.names.push_back(coarser.effect.name);
      std::optional<CorrelatedEffect> worst;
      for (Index j = 0; j < fit_.estimate().size(); ++j) {
        const std::optional<CorrelatedEffect> found = test(coarser, j);
        if (found && (!worst || found->se_by_effect / found->se > worst->se_by_effect / worst->se))
          worst = found;
      }
      if (worst) result.correlated.push_back(*worst);
    }
    return result;
  }

 private:
  void add_if_coarser(const FixedEffect& effect) {
    if (effect.levels < 2 ||
        effect.levels >= (clusters_ != nullptr ? fit_.clusters() : fit_.rows()))
      return;
    std::vector<int> levels(fit_.clusters(), -1);
    for (Index i = 0; clusters_ != nullptr && i < fit_.rows(); ++i) {
      int& level = levels[clusters_->numbers()[i]];
      if (level >= 0 && level != effect.codes[i]) return;
      level = effect.codes[i];
    }
    coarser_.push_back({effect, std::move(levels)});
  }

  [[nodiscard]] Eigen::ArrayXd scores_of(const Eigen::Ref<const Eigen::VectorXd>& residuals,
                                         Index j) const {
    Eigen::ArrayXd products = fit_.weights().col(j).array() * residuals.array();
    if (clusters_ == nullptr) return products;
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(clusters_->count());
    for (Index i = 0; i < products.size(); ++i) sums[clusters_->numbers()[i]] += products[i];
    return sums;
  }

  /// What makes HC1 or CR1 of the squared scores.
  [[nodiscard]] double own_factor() const {
    if (clusters_ == nullptr)
      return static_cast<double>(fit_.rows()) / static_cast<double>(fit_.residual_dof());
    return cr1_factor(fit_, fit_.clusters(),
                      context_.clustering().nested_rank(context_.annihilator()));
  }

  [[nodiscard]] double factor_by(const FixedEffect& effect) const {
    std::vector<Clustering::Codes> factors;
    for (const FixedEffect& other : effects_) {
      if (other.levels >= effect.levels) factors.push_back(other.codes);
    }
    if (factors.size() == 1) return cr1_factor(fit_, effect.levels, effect.levels);
    Clustering clustering;
    clustering.reset({effect.codes}, factors, {}, fit_.rows());
    return cr1_factor(fit_, effect.levels, clustering.nested_rank(context_.annihilator()));
  }

  /// The residuals, each scaled up by what the controls took of it.
  [[nodiscard]] Eigen::ArrayXd restored_residuals() const {
    if (clusters_ == nullptr) return (fit_.f() > 0).select(fit_.residuals() * fit_.f().rsqrt(), 0);
    const Eigen::MatrixXd roots = roots_of_weights(fit_);
    const Eigen::ArrayXd sizes = clusters_->totals(roots, roots);
    Eigen::ArrayXd left = Eigen::ArrayXd::Ones(sizes.size());
    for (const Coarser& coarser : coarser_) {
      const Eigen::ArrayXd rest = 1 - sizes / coarser.totals(sizes)(coarser.levels());
      left = (rest > kZeroLeverageGap).select(left.min(rest), left);
    }
    return fit_.residuals() * left.rsqrt().eval()(clusters_->numbers());
  }

  /// A column for each draw.
  const Eigen::MatrixXd& bootstrap_residuals() {
    if (draws_.size() > 0) return draws_;
    const Eigen::ArrayXd residuals = restored_residuals();
    draws_.resize(fit_.rows(), fit_.rows() <= 20'000 ? 64 : 4);
    std::vector<double*> columns;
    for (Index b = 0; b < draws_.cols(); ++b) {
      for (Index i = 0; i < draws_.rows(); ++i) {
        const Index g = clusters_ != nullptr ? clusters_->numbers()[i] : i;
        draws_(i, b) = std::copysign(1.0, probe_value(g * draws_.cols() + b)) * residuals[i];
      }
      columns.push_back(draws_.col(b).data());
    }
    context_.regressors().annihilate(context_.annihilator(), columns);
    return draws_;
  }

  /// 1 unless rho is well above its mean.
  double p_value_of(const Coarser& coarser, const Eigen::ArrayXd& scores, Index j) {
    const Eigen::MatrixXd& draws = bootstrap_residuals();
    const auto count = static_cast<double>(draws.cols());
    Eigen::ArrayXd rhos(draws.cols());
    for (Index b = 0; b < rhos.size(); ++b) rhos[b] = coarser.rho(scores_of(draws.col(b), j));
    const double mean = rhos.mean();
    const double rho = coarser.rho(scores);
    if (!(rho > kLeastExcess * kLeastExcess * mean)) return 1;
    const Eigen::ArrayXd shares = scores.square() / scores.square().sum();
    const Eigen::ArrayXd w =
        2 * (coarser.totals(shares).square() - coarser.totals(shares.square())).max(0.0);
    const double variance =
        std::max(w.sum() * std::max(mean * mean, 1.0), (rhos - mean).square().sum() / (count - 1));
    // The scores sum to zero, which takes a degree of freedom.
    const double dof = std::max(std::pow(w.sum(), 3) / std::pow((w * w.sqrt()).sum(), 2) - 1, 1.0);
    const double z = (rho - mean) / std::sqrt(variance * (1 + 1 / count));
    return wald_p_value(dof + z * std::sqrt(2 * dof), dof);
  }

  std::optional<CorrelatedEffect> test(const Coarser& coarser, Index j) {
    constexpr double kRoundingShare = 1e-12;
    const FixedEffect& effect = coarser.effect;
    const Eigen::ArrayXd scores = scores_of(fit_.residuals(), j);
    const double fine = scores.square().sum();
    if (!(fine > kRoundingShare * residual_variance(fit_) * fit_.weights().col(j).squaredNorm()))
      return std::nullopt;
    const double se = std::sqrt(own_factor() * fine);
    const double coarse = coarser.totals(scores).square().sum();
    // Other effects that are nested in this one can only make its CR1 smaller.
    if (std::sqrt(cr1_factor(fit_, effect.levels, effect.levels) * coarse) < kLeastGrowth * se)
      return std::nullopt;
    const double p = p_value_of(coarser, scores, j);
    if (p * static_cast<double>(std::ssize(coarser_) * fit_.estimate().size()) > kLevelOfAll)
      return std::nullopt;
    const double se_by_effect = std::sqrt(factor_by(effect) * coarse);
    if (se_by_effect < kLeastGrowth * se) return std::nullopt;
    return CorrelatedEffect{effect.name, effect.levels, j, se, se_by_effect, p};
  }

  const Fit& fit_;
  Context context_;
  std::span<const FixedEffect> effects_;
  const Partition* clusters_;  // null if there are none
  std::vector<Coarser> coarser_;
  Eigen::MatrixXd draws_;
};

}  // namespace

CoarserEffects test_coarser_effects(const Fit& fit, std::span<const FixedEffect> effects) {
  const StageTimer timer(Stage::check_clusters);
  if (Context(fit).clustering().dimensions().size() > 1 || fits_exactly(fit)) return {};
  return ScoreVarianceTest(fit, effects).run();
}

}  // namespace mcsim
