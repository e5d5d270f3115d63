// The score-variance test of MacKinnon, Nielsen and Webb (2023). With the scores s_g = a_g'u_g of
// the clusters and their sums S_c over the levels of a coarser effect, it looks at
//
//     rho = sum S_c^2 / sum s_g^2.
//
// If the clusters' errors are independent, rho has about the variance sum w_c / (sum s_g^2)^2, with
// w_c twice the sum of s_g^2 s_h^2 over the ordered pairs in level c. A chi-squared with the
// skewness of sum sqrt(w_c / 2) z_c^2 gives the tail. But the mean is not 1, since the controls
// make the residuals correlated: the effects of pairs alone give rho = 2. It comes from a few draws
// of the wild bootstrap, or in a large sample from a bound, which takes no pass through the
// controls.

#include "core/fit/regressors.hpp"
#include "core/inference/distributions.hpp"
#include "core/kernels/buffer.hpp"
#include "core/model/effect_checks.hpp"
#include "core/projection/sketch.hpp"

namespace mcsim {
namespace {

constexpr double kLeastGrowth = 1.2;  // of the standard error
// Of that growth, so much must be beyond the null's mean, which is itself a little off.
constexpr double kLeastExcess = 1.1;
constexpr Index kMostSmallRows = 20'000;
constexpr double kLevelOfAll = 0.04;  // it leaves room for the approximations, under 1 in 20

/// An effect whose levels are made of whole clusters.
struct Coarser {
  const FixedEffect& effect;
  std::vector<int> of_clusters;  // empty if each row is one

  [[nodiscard]] const std::vector<int>& levels() const {
    return of_clusters.empty() ? effect.codes : of_clusters;
  }
  template <class Values>
  [[nodiscard]] Eigen::ArrayXd totals(const Eigen::ArrayBase<Values>& by_cluster) const {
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
    std::vector<std::optional<CorrelatedEffect>> worst(coarser_.size());
    const auto growth = [](const auto& found) {
      return found ? found->se_by_effect / found->se : 0;
    };
    for (Index j = 0; j < fit_.estimate().size() && !coarser_.empty(); ++j) {
      const Eigen::ArrayXd scores = scores_of(fit_.residuals(), j);
      for (std::size_t e = 0; e < coarser_.size(); ++e) {
        if (auto found = test(coarser_[e], scores, j); growth(found) > growth(worst[e]))
          worst[e] = std::move(found);
      }
    }
    CoarserEffects result;
    for (std::size_t e = 0; e < coarser_.size(); ++e) {
      result.names.push_back(coarser_[e].effect.name);
      if (const auto& found = worst[e]) result.correlated.push_back(*found);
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
    const auto a = fit_.weights().col(j);
    if (clusters_ == nullptr) return a.array() * residuals.array();
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(clusters_->count());
    for (Index i = 0; i < a.size(); ++i) sums[clusters_->numbers()[i]] += a[i] * residuals[i];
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
      if (other.levels > effect.levels) factors.push_back(other.codes);
    }
    if (factors.empty()) return cr1_factor(fit_, effect.levels, effect.levels);
    factors.push_back(effect.codes);
    Clustering clustering;
    clustering.reset({effect.codes}, factors, {}, fit_.rows());
    return cr1_factor(fit_, effect.levels, clustering.nested_rank(context_.annihilator()));
  }

  [[nodiscard]] bool has_leverages() const {
    return fit_.has_exact_leverages() || Sketch::obstacle(context_.annihilator().size()).empty();
  }

  /// What the controls leave of each cluster's squared score. For a row that is f_i. Of a cluster,
  /// a coarser effect takes at most its share of the level's weight.
  const Eigen::ArrayXd& left() {
    if (left_.size() > 0) return left_;
    if (clusters_ == nullptr) return has_leverages() ? fit_.f() : left_.setOnes(fit_.rows());
    const Eigen::ArrayXd& roots = context_.annihilator().factor().roots();
    Eigen::ArrayXd sizes = Eigen::ArrayXd::Zero(clusters_->count());
    for (Index i = 0; i < fit_.rows(); ++i)
      sizes[clusters_->numbers()[i]] += roots.size() > 0 ? roots[i] * roots[i] : 1;
    left_.setOnes(sizes.size());
    for (const Coarser& coarser : coarser_) {
      const Eigen::ArrayXd rest = 1 - sizes / coarser.totals(sizes)(coarser.levels());
      left_ = (rest > kZeroLeverageGap).select(left_.min(rest), left_);
    }
    return left_;
  }

  /// Whether left() allows for all controls, but for a few.
  [[nodiscard]] bool knows_what_is_left() const {
    if (clusters_ == nullptr) return has_leverages();
    Index known = context_.clustering().nested_rank(context_.annihilator());
    for (const Coarser& coarser : coarser_) known = std::max(known, coarser.effect.levels);
    const Index crossing = fit_.controls_rank() - known;
    return 50 * crossing <= fit_.clusters();
  }

  /// A column for each draw, from residuals that are scaled up by what the controls took of them.
  Eigen::Map<Eigen::MatrixXd> bootstrap_residuals() {
    const Index rows = fit_.rows();
    const Index count = rows <= kMostSmallRows ? 64 : 4;
    const bool are_drawn = draws_.data() != nullptr;
    Eigen::Map<Eigen::MatrixXd> draws(draws_.reserve(rows * count), rows, count);
    if (are_drawn) return draws;
    const Eigen::ArrayXd scales = (left() > 0).select(left().rsqrt(), 0);
    const Eigen::ArrayXd& residuals = fit_.residuals();
    std::vector<double*> columns;
    for (Index b = 0; b < count; ++b) {
      for (Index i = 0; i < rows; ++i) {
        const Index g = clusters_ != nullptr ? clusters_->numbers()[i] : i;
        draws(i, b) = std::copysign(scales[g], probe_value(g * count + b)) * residuals[i];
      }
      columns.push_back(draws.col(b).data());
    }
    context_.regressors().annihilate(context_.annihilator(), columns);
    return draws;
  }

  /// Of rho, if the clusters' errors are independent.
  struct NullLaw {
    double mean;
    double variance = 0;  ///< Of the draws, if there are any.
    double noise = 0;     ///< The mean's own variance, as a share of rho's.
  };

  NullLaw null_law(const Coarser& coarser, const Eigen::ArrayXd& scores, Index j) {
    // The controls can only shrink the numerator, so the scores' unbiased squares bound its mean.
    if (fit_.rows() > kMostSmallRows && knows_what_is_left())
      return {(left() > 0).select(scores.square() / left(), 0).sum() / scores.square().sum()};
    const auto draws = bootstrap_residuals();
    Eigen::ArrayXd rhos(draws.cols());
    for (Index b = 0; b < rhos.size(); ++b) rhos[b] = coarser.rho(scores_of(draws.col(b), j));
    const auto count = static_cast<double>(rhos.size());
    return {rhos.mean(), (rhos - rhos.mean()).square().sum() / (count - 1), 1 / count};
  }

  /// 1 unless rho is well above its mean.
  double p_value_of(double rho, const Coarser& coarser, const Eigen::ArrayXd& scores, Index j) {
    const auto [mean, variance_of_draws, noise] = null_law(coarser, scores, j);
    if (!(rho > kLeastExcess * kLeastExcess * mean)) return 1;
    const auto shares = scores.square() * (1 / scores.square().sum());
    const Eigen::ArrayXd w =
        2 * (coarser.totals(shares).square() - coarser.totals(shares.square())).max(0.0);
    const double variance = std::max(w.sum() * std::max(mean * mean, 1.0), variance_of_draws);
    // The scores sum to zero, which takes a degree of freedom.
    const double dof = std::max(std::pow(w.sum(), 3) / std::pow((w * w.sqrt()).sum(), 2) - 1, 1.0);
    const double z = (rho - mean) / std::sqrt(variance * (1 + noise));
    return wald_p_value(dof + z * std::sqrt(2 * dof), dof);
  }

  std::optional<CorrelatedEffect> test(const Coarser& coarser, const Eigen::ArrayXd& scores,
                                       Index j) {
    constexpr double kRoundingShare = 1e-12;
    const FixedEffect& effect = coarser.effect;
    const double fine = scores.square().sum();
    if (!(fine > kRoundingShare * residual_variance(fit_) * fit_.weights().col(j).squaredNorm()))
      return std::nullopt;
    const double se = std::sqrt(own_factor() * fine);
    const double coarse = coarser.totals(scores).square().sum();
    // Other effects that are nested in this one can only make its CR1 smaller.
    if (std::sqrt(cr1_factor(fit_, effect.levels, effect.levels) * coarse) < kLeastGrowth * se)
      return std::nullopt;
    const double p = p_value_of(coarse / fine, coarser, scores, j);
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
  Eigen::ArrayXd left_;
  Buffer draws_;
};

}  // namespace

CoarserEffects test_coarser_effects(const Fit& fit, std::span<const FixedEffect> effects) {
  const StageTimer timer(Stage::check_clusters);
  if (Context(fit).clustering().dimensions().size() > 1 || fits_exactly(fit)) return {};
  return ScoreVarianceTest(fit, effects).run();
}

}  // namespace mcsim
