#pragma once

#include <fmt/format.h>

#include <numeric>

#include "core/bootstrap/sign_vectors.hpp"
#include "core/clusters/cluster_moments.hpp"

namespace mcsim {

/// V H', where the rows of V are sign vectors and H_gh = a_g'(I - F)_gh u_h for some weights a and
/// residuals u. H is multiplied out only if it is then smaller than its factors.
class SignsTimesOverlaps {
 public:
  SignsTimesOverlaps(const ClusterMoments& weights, const ClusterMoments& residuals, Index draws)
      : weights_(weights), residuals_(residuals) {
    constexpr Index kMostWrittenClusters = 4096;  // 128 MB
    const Index clusters = weights.clusters();
    work_ = 2 * weights.entries() + weights.metric_entries();
    if (const auto square = static_cast<double>(clusters * clusters);
        square < work_ && clusters <= std::min(draws, kMostWrittenClusters)) {
      std::vector<int> all(clusters);
      std::iota(all.begin(), all.end(), 0);
      written_ = residuals.overlaps(all, weights);
      work_ = square;
    }
  }

  /// Multiplications for each sign vector.
  [[nodiscard]] double work() const { return work_; }

  void start(Index vectors) {
    totals_.setZero(vectors, is_written() ? written_.cols() : weights_.height());
  }
  void add(const Eigen::MatrixXd& signs, Index first) {
    if (!is_written()) return residuals_.add_totals(signs, first, totals_);
    totals_.noalias() += signs * written_.middleRows(first, signs.cols());
  }
  void finish() {
    if (!is_written()) residuals_.apply_metric(totals_);
  }
  Eigen::Ref<const Eigen::MatrixXd> image(Index first, Index count) {
    if (is_written()) return totals_.middleCols(first, count);
    image_.resize(totals_.rows(), count);
    weights_.multiply(totals_, first, image_);
    return image_;
  }

 private:
  [[nodiscard]] bool is_written() const { return written_.size() > 0; }

  const ClusterMoments& weights_;
  const ClusterMoments& residuals_;
  double work_;
  Eigen::MatrixXd written_;
  Eigen::MatrixXd totals_;
  Eigen::MatrixXd image_;
};

/// Takes the next vectors, and leaves their products in each of the `parts`.
inline void multiply_next(SignVectors& signs, Index count, Index clusters,
                          std::span<SignsTimesOverlaps> parts) {
  signs.take(count);
  for (SignsTimesOverlaps& part : parts) part.start(count);
  for (Index first = 0; first < clusters; first += SignVectors::kTile) {
    const Eigen::MatrixXd& tile = signs.tile(first);
    for (SignsTimesOverlaps& part : parts) part.add(tile, first);
  }
  for (SignsTimesOverlaps& part : parts) part.finish();
}

/// How many vectors to multiply at once, so that their totals take at most 32 MB.
inline Index vectors_at_once(const SignVectors& signs, const ClusterMoments& moments) {
  return std::min(std::clamp<Index>((Index{1} << 22U) / moments.height(), kLanes, 96),
                  signs.most_at_once());
}

/// Why so many draws, each of so many operations, are not made; else empty.
inline std::string obstacle_of_work(Index draws, double work_of_one) {
  const double work = work_of_one * static_cast<double>(draws);
  if (work <= kMostClusterWork) return "";
  return fmt::format(
      "skipped: {} draws take about {:.0e} operations, past the limit of {:.0e}; ask for fewer",
      draws, work, kMostClusterWork);
}

}  // namespace mcsim
