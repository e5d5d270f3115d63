#include "core/bootstrap/expanded_draws.hpp"

#include "core/bootstrap/sign_tables.hpp"
#include "core/cancellation.hpp"

namespace mcsim {
namespace {

constexpr Index kWordClusters = SignVectors::kWordBits;

}  // namespace

bool ExpandedSums::suits(const SignPlan& plan, const ClusterMoments& weights) {
  constexpr Index kFewestClusters = 2000;
  constexpr Index kFewestDraws = 64;  // fewer would not repay the tables
  const Index height = weights.height();
  // It treats the moments as dense, and works with their Gram matrix.
  return plan.law == SignLaw::rademacher && plan.clusters >= kFewestClusters &&
         plan.computed() >= kFewestDraws && height <= 256 && 20 * height <= plan.clusters &&
         static_cast<double>(height * plan.clusters) <= 4 * weights.entries();
}

ExpandedSums::ExpandedSums(const std::vector<ClusterMoments>& moments,
                           const Eigen::MatrixXd& scores)
    : moments_(moments),
      scores_(scores),
      height_(moments[0].height()),
      gram_(Eigen::MatrixXd::Zero(height_, height_)) {
  for (Index first = 0; first < scores.rows(); first += kWordClusters) {
    const Eigen::MatrixXd weights = weights_at(first);
    gram_.noalias() += weights.transpose() * weights;
  }
}

Eigen::MatrixXd ExpandedSums::weights_at(Index first) const {
  Eigen::MatrixXd rows =
      moments_[0].written(first, std::min(kWordClusters, scores_.rows() - first));
  moments_[0].apply_metric(rows);
  return rows;
}

// For each of the two parts of the residuals: its score s, its moments, and s times B.
Eigen::MatrixXd ExpandedSums::terms_at(Index first) const {
  const Eigen::MatrixXd weights = weights_at(first).transpose();
  const Index count = weights.cols();
  Eigen::MatrixXd terms =
      Eigen::MatrixXd::Zero(round_up(2 * (1 + 2 * height_), kSliceHeight), kWordClusters);
  for (Index part = 0; part < 2; ++part) {
    auto own = terms.block(part * (1 + 2 * height_), 0, 1 + 2 * height_, count);
    const auto scores = scores_.col(1 + part).segment(first, count);
    own.row(0) = scores.transpose();
    own.middleRows(1, height_) = moments_[1 + part].written(first, count).transpose();
    own.bottomRows(height_) = weights * scores.asDiagonal();
  }
  return terms;
}

Eigen::ArrayXXd ExpandedSums::of_next(SignVectors& signs, Index count) const {
  constexpr double kLeastShare = 1e-3;
  signs.take(count);
  const Index half = 1 + 2 * height_;
  std::vector<Slices> slices(round_up(2 * half, kSliceHeight) / kSliceHeight,
                             Slices::Zero(kSliceHeight, count));
  for (Index word = 0; word < signs.words().cols(); ++word) {
    CancellableWork::check();
    const Eigen::MatrixXd terms = terms_at(word * kWordClusters);
    for (Index s = 0; s < std::ssize(slices); ++s) {
      add_signed_terms<kWordClusters>(terms.middleRows(s * kSliceHeight, kSliceHeight),
                                      signs.words().col(word).data(), slices[s]);
    }
  }
  Eigen::MatrixXd totals(count, kSliceHeight * std::ssize(slices));
  for (Index s = 0; s < std::ssize(slices); ++s)
    totals.middleCols(s * kSliceHeight, kSliceHeight) = slices[s].transpose();
  const auto product = [&](Index a, Index b) -> Eigen::ArrayXd {
    const auto moments = [&](Index part) { return totals.middleCols(part * half + 1, height_); };
    const auto scored = [&](Index part) {
      return totals.middleCols(part * half + 1 + height_, height_);
    };
    const Eigen::MatrixXd left = moments(a) * gram_ - scored(a);
    return scores_.col(1 + a).dot(scores_.col(1 + b)) +
           (left.cwiseProduct(moments(b)) - scored(b).cwiseProduct(moments(a)))
               .rowwise()
               .sum()
               .array();
  };
  Eigen::ArrayXXd sums(count, 5);
  sums << totals.col(0).array(), totals.col(half).array(), product(0, 0), product(0, 1),
      product(1, 1);
  const bool keeps_digits = sums.col(2).minCoeff() > kLeastShare * scores_.col(1).squaredNorm() &&
                            sums.col(4).minCoeff() > kLeastShare * scores_.col(2).squaredNorm();
  return keeps_digits ? sums : Eigen::ArrayXXd();
}

}  // namespace mcsim
