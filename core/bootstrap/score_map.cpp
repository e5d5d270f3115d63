#include "core/bootstrap/score_map.hpp"

#include <deque>

#include "core/bootstrap/sign_tables.hpp"
#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim {
namespace {

// A slice holds the fixed parts of four scores, and then their moving parts.
constexpr Index kHalfSlice = kSliceHeight / 2;
constexpr Index kByteClusters = 8;
/// By the bytes of the word that are in use.
constexpr std::array kSignedSums{add_signed_terms<8>,  add_signed_terms<16>, add_signed_terms<24>,
                                 add_signed_terms<32>, add_signed_terms<40>, add_signed_terms<48>,
                                 add_signed_terms<56>, add_signed_terms<64>};

struct ScoreMaps {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  explicit ScoreMaps(const Context& context) : maps(2 * context.fit().estimate().size()) {}

  std::deque<Lazy<std::optional<ScoreMap>>> maps;  // of WCR and WCR-S for each column
};

}  // namespace

const ScoreMap* ScoreMap::of(const Fit& fit, Index column, bool leaves_out, const SignPlan& plan) {
  constexpr Index kMostClusters = 128;  // a draw takes G^2 / 2 additions
  constexpr Index kMostValues = 8'000'000;
  const Context context(fit);
  if (!context.shares_regressors() || plan.law != SignLaw::rademacher ||
      plan.clusters > kMostClusters ||
      fit.rows() * plan.clusters * context.regressors().basis.cols() > kMostValues)
    return nullptr;
  const auto& lazy = context.get<ScoreMaps>().maps[2 * column + (leaves_out ? 1 : 0)];
  const ScoreMap& map =
      lazy.get([&](auto& slot) { slot.emplace(fit, column, leaves_out); }).value();
  return map.fixed_.size() > 0 ? &map : nullptr;
}

// The restricted residuals are those of restricted_parts() in wild_bootstrap.cpp. What takes u to
// them is symmetric, and so can be applied to F a_h instead.
ScoreMap::ScoreMap(const Fit& fit, Index column, bool leaves_out)
    : clusters_(Context(fit).clustering().one_way()) {
  const Context context(fit);
  const Eigen::VectorXd a = fit.weights().col(column);
  const std::vector<int>& cluster_of = clusters_.numbers();
  Eigen::MatrixXd images = Eigen::MatrixXd::Zero(a.size(), clusters_.count());
  for (Index i = 0; i < a.size(); ++i) images(i, cluster_of[i]) = a[i];
  images = context.regressors().annihilated(context.annihilator(), std::move(images));
  const Index numerator = round_up(clusters_.count(), kHalfSlice);
  Eigen::MatrixXd map = Eigen::MatrixXd::Zero(a.size(), numerator + kHalfSlice);
  map.leftCols(images.cols()) = images;
  map.col(numerator) = a;
  if (!leaves_out) {
    moving_ = clusters_.totals(map, a.array() / a.squaredNorm()).transpose();
    fixed_ = map.transpose();
    return;
  }
  const Eigen::ArrayXd w = leave_out_weights(fit).inverse.col(column);
  const Eigen::ArrayXd lengths = a.squaredNorm() + clusters_.totals(a, w).array();
  moving_ = (clusters_.totals(map, w).array().colwise() / lengths).transpose();
  std::string obstacle;
  images = leave_out_images(fit, images, obstacle);
  if (!obstacle.empty()) return;
  map.leftCols(images.cols()) = images;
  map.col(numerator) = w;
  fixed_ = map.transpose();
  for (Index i = 0; i < a.size(); ++i) fixed_.col(i) -= w[i] * moving_.col(cluster_of[i]);
}

Eigen::MatrixXd ScoreMap::terms(const Eigen::ArrayXd& residuals) const {
  const Index slices = fixed_.rows() / kHalfSlice;
  Eigen::MatrixXd all =
      Eigen::MatrixXd::Zero(kSliceHeight * slices, round_up(clusters_.count(), kByteClusters));
  Eigen::VectorXd sum(fixed_.rows());
  for (Index g = 0; g < clusters_.count(); ++g) {
    sum.setZero();
    for (const int i : clusters_[g]) sum += residuals[i] * fixed_.col(i);
    for (Index s = 0; s < slices; ++s) {
      all.col(g).segment<kSliceHeight>(kSliceHeight * s) << sum.segment<kHalfSlice>(kHalfSlice * s),
          moving_.col(g).segment<kHalfSlice>(kHalfSlice * s);
    }
  }
  return all;
}

Eigen::ArrayXXd ScoreMap::sums_of_next(const Eigen::MatrixXd& terms, SignVectors& signs,
                                       Index count) {
  signs.take(count);
  Slices totals(kSliceHeight, count);
  const auto total_slice = [&](Index top) {
    totals.setZero();
    for (Index first = 0; first < terms.cols(); first += SignVectors::kWordBits) {
      const std::uint64_t* words = signs.words().col(first / SignVectors::kWordBits).data();
      const Index width = std::min(terms.cols() - first, SignVectors::kWordBits);
      kSignedSums.at(width / kByteClusters - 1)(terms.block(top, first, kSliceHeight, width), words,
                                                totals);
    }
  };
  Slices squares = Slices::Zero(kSliceHeight, count);
  Eigen::Array<double, kHalfSlice, Eigen::Dynamic> products = squares.topRows<kHalfSlice>();
  const Index last = terms.rows() - kSliceHeight;
  for (Index top = 0; top < last; top += kSliceHeight) {
    total_slice(top);
    squares += totals.square();
    products += totals.topRows<kHalfSlice>() * totals.bottomRows<kHalfSlice>();
  }
  total_slice(last);
  Eigen::ArrayXXd sums(count, 5);
  for (Index b = 0; b < count; ++b) {
    sums.row(b) << totals(0, b), totals(kHalfSlice, b), squares.col(b).head<kHalfSlice>().sum(),
        products.col(b).sum(), squares.col(b).tail<kHalfSlice>().sum();
  }
  return sums;
}

Eigen::ArrayXd ScoreMap::slopes() const {
  return moving_.row(moving_.rows() - kHalfSlice);
}

}  // namespace mcsim
