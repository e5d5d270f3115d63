#include "core/bootstrap/signs_times_overlaps.hpp"

#include <numeric>

#include "core/cancellation.hpp"

namespace mcsim {
namespace {

bool may_write_overlaps(Index clusters, Index draws) {
  constexpr Index kMostWrittenClusters = 4096;  // 128 MB
  return clusters <= std::min(draws, kMostWrittenClusters);
}

}  // namespace

SignsTimesOverlaps::SignsTimesOverlaps(const ClusterMoments& weights,
                                       const ClusterMoments& residuals, Index draws)
    : weights_(&weights),
      residuals_(&residuals),
      height_(weights.height()),
      work_(2 * weights.entries() + weights.metric_entries()) {
  const Index clusters = weights.clusters();
  if (const auto square = static_cast<double>(clusters * clusters);
      square < work_ && may_write_overlaps(clusters, draws)) {
    std::vector<int> all(clusters);
    std::iota(all.begin(), all.end(), 0);
    written_ = residuals.overlaps(all, weights);
    work_ = square;
  }
}

SignsTimesOverlaps::SignsTimesOverlaps(const Fit& fit, const double* weights,
                                       const double* residuals, Index draws)
    : fit_(&fit), a_(weights), u_(residuals), height_(clusters_or_rows(fit)) {
  if (!may_write_overlaps(height_, draws)) return;
  written_.setIdentity(height_, height_);
  multiply_by_products(written_);
  work_ = static_cast<double>(written_.size());
}

std::string SignsTimesOverlaps::obstacle(const Fit& fit, Index vectors, Index pairs, Index draws) {
  if (fit.has_exact_leverages()) return ClusterMoments::obstacle(fit, vectors);
  const Index clusters = clusters_or_rows(fit);
  const Index products = pairs * (may_write_overlaps(clusters, draws) ? clusters : draws);
  return obstacle_of_work(draws, Context(fit).annihilator().size().gram.operations *
                                     static_cast<double>(products) /
                                     static_cast<double>(kLanes * draws));
}

Index SignsTimesOverlaps::vectors_at_once(const SignVectors& signs) const {
  return std::min(std::clamp<Index>((Index{1} << 22U) / height_, kLanes, 96), signs.most_at_once());
}

void SignsTimesOverlaps::multiply_by_products(Eigen::MatrixXd& signs) const {
  const Context context(*fit_);
  const std::vector<int>& clusters = context.clustering().one_way().numbers();
  Eigen::MatrixXd x(fit_->rows(), std::min(kLanes, signs.rows()));
  for (Index first = 0; first < signs.rows(); first += kLanes) {
    CancellableWork::check();
    const Eigen::MatrixXd some =
        signs.middleRows(first, std::min(kLanes, signs.rows() - first)).transpose();
    std::vector<double*> columns;
    for (Index c = 0; c < some.cols(); ++c) {
      for (Index i = 0; i < x.rows(); ++i) x(i, c) = some(clusters[i], c) * u_[i];
      columns.push_back(x.col(c).data());
    }
    context.regressors().annihilate(context.annihilator(), columns);
    for (Index c = 0; c < some.cols(); ++c) {
      Eigen::VectorXd sums = Eigen::VectorXd::Zero(height_);
      for (Index i = 0; i < x.rows(); ++i)
        sums[clusters[i]] += a_[i] * (some(clusters[i], c) * u_[i] - x(i, c));
      signs.row(first + c) = sums;
    }
  }
}

void SignsTimesOverlaps::add(const Eigen::MatrixXd& signs, Index first) {
  if (is_written()) {
    totals_.noalias() += signs * written_.middleRows(first, signs.cols());
  } else if (fit_ != nullptr) {
    totals_.middleCols(first, signs.cols()) = signs;
  } else {
    residuals_->add_totals(signs, first, totals_);
  }
}

void SignsTimesOverlaps::finish() {
  if (is_written()) return;
  fit_ != nullptr ? multiply_by_products(totals_) : residuals_->apply_metric(totals_);
}

Eigen::Ref<const Eigen::MatrixXd> SignsTimesOverlaps::image(Index first, Index count) {
  if (is_written() || fit_ != nullptr) return totals_.middleCols(first, count);
  image_.resize(totals_.rows(), count);
  weights_->multiply(totals_, first, image_);
  return image_;
}

}  // namespace mcsim
