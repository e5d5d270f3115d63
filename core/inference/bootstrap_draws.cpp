#include "core/inference/bootstrap_draws.hpp"

#include <fmt/format.h>

#include <bit>
#include <random>

#include "core/cancellation.hpp"
#include "core/clusters/cluster_moments.hpp"

namespace mcsim {
namespace {

constexpr Index kWordBits = 64;
/// Clusters whose signs are written out as numbers at a time, so that they stay in the cache.
constexpr Index kSignTile = 2 * kWordBits;

/// Some sign vectors at a time, as bits. Cluster g has bit g mod 64 of its vector's word g / 64.
class SignVectors {
 public:
  SignVectors(Index clusters, bool enumerated, std::uint64_t seed)
      : clusters_(clusters), enumerated_(enumerated), engine_(seed) {}

  void take(Index count) {
    words_.resize(count, (clusters_ + kWordBits - 1) / kWordBits);
    for (auto vector : words_.rowwise()) {
      for (std::uint64_t& word : vector) word = enumerated_ ? taken_++ : engine_();
    }
    words_.col(words_.cols() - 1) =
        words_.col(words_.cols() - 1)
            .unaryExpr([spare = words_.cols() * kWordBits - clusters_](std::uint64_t word) {
              return word << spare >> spare;
            });
  }

  [[nodiscard]] bool is_constant(Index vector) const {
    Index ones = 0;
    for (const std::uint64_t word : words_.row(vector)) ones += std::popcount(word);
    return ones == 0 || ones == clusters_;
  }

  /// A row for each vector, and a column for each of the clusters in the tile at `first`.
  const Eigen::MatrixXd& tile(Index first) {
    constexpr auto kOne = std::bit_cast<std::uint64_t>(1.0);
    tile_.resize(words_.rows(), std::min(kSignTile, clusters_ - first));
    for (Index g = first; g < first + tile_.cols(); ++g) {
      const std::uint64_t* words = words_.col(g / kWordBits).data();
      double* signs = tile_.col(g - first).data();
      for (Index b = 0; b < tile_.rows(); ++b)
        signs[b] = std::bit_cast<double>(kOne | (words[b] >> (g % kWordBits) << 63U));
    }
    return tile_;
  }

 private:
  Index clusters_;
  bool enumerated_;
  std::mt19937_64 engine_;
  std::uint64_t taken_ = 0;
  Eigen::Array<std::uint64_t, Eigen::Dynamic, Eigen::Dynamic> words_;
  Eigen::MatrixXd tile_;
};

/// V H' for one part of the residuals, where the rows of V are sign vectors. H is multiplied out
/// only if it is then smaller than its factors.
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

/// A row for each of `count` sign vectors, with the members of BootstrapDraw as its columns.
Eigen::ArrayXXd sums_for(SignVectors& signs, Index count, const Eigen::MatrixXd& scores,
                         std::array<SignsTimesOverlaps, 2>& overlaps) {
  signs.take(count);
  for (auto& part : overlaps) part.start(count);
  for (Index first = 0; first < scores.rows(); first += kSignTile) {
    const Eigen::MatrixXd& tile = signs.tile(first);
    for (auto& part : overlaps) part.add(tile, first);
  }
  for (auto& part : overlaps) part.finish();
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(count, 5);
  for (Index first = 0; first < scores.rows(); first += kSignTile) {
    const Eigen::MatrixXd& tile = signs.tile(first);
    const auto fixed = overlaps[0].image(first, tile.cols());
    const auto moving = overlaps[1].image(first, tile.cols());
    for (Index g = 0; g < tile.cols(); ++g) {
      const auto v = tile.col(g).array();
      const auto left = v * scores(first + g, 1) - fixed.col(g).array();
      const auto right = v * scores(first + g, 2) - moving.col(g).array();
      sums.col(0) += v * scores(first + g, 1);
      sums.col(1) += v * scores(first + g, 2);
      sums.col(2) += left * left;
      sums.col(3) += left * right;
      sums.col(4) += right * right;
    }
  }
  return sums;
}

// Signs that are constant wherever a is not zero leave the denominator free of the null. Rounding
// must not bend it, or an unbounded interval would seem to end. But the sign of a cluster with a
// tiny share of a'a truly bends it, by about the square of that share.
void flatten_rounding(std::vector<BootstrapDraw>& draws, const Eigen::ArrayXd& slopes) {
  constexpr double kZeroShare = 1e-20;
  const Eigen::ArrayXd shares = slopes.abs() / slopes.matrix().norm();
  const double least = (shares > kZeroShare).select(shares, 1).minCoeff();
  const double flat = std::clamp(1e-4 * least * least, 1e-28, kZeroShare) * slopes.square().sum();
  for (BootstrapDraw& draw : draws) {
    if (draw.quadratic <= flat) draw.linear = draw.quadratic = 0;
  }
}

}  // namespace

BootstrapDraws bootstrap_draws(const Fit& fit, const Eigen::MatrixXd& parts, Index wanted,
                               std::uint64_t seed) {
  BootstrapDraws result{.obstacle = ClusterMoments::obstacle(fit, parts.cols())};
  if (!result.obstacle.empty()) return result;
  const Partition& clusters = FitBatch::of(fit).clustering().one_way();
  const bool enumerated = enumerates(clusters.count(), wanted);
  const Index total = enumerated ? Index{1} << (clusters.count() - 1) : wanted;
  const std::vector<ClusterMoments> moments = ClusterMoments::of(fit, parts);
  std::array overlaps{SignsTimesOverlaps(moments[0], moments[1], total),
                      SignsTimesOverlaps(moments[0], moments[2], total)};
  if (const double work = 4 * overlaps[0].work() * static_cast<double>(total);
      work > kMostClusterWork) {
    result.obstacle = fmt::format(
        "skipped: {} draws take about {:.0e} operations, past the limit of {:.0e}; ask for fewer",
        total, work, kMostClusterWork);
    return result;
  }
  const Eigen::MatrixXd scores = clusters.totals(parts, parts.col(0));
  const Index step = std::clamp<Index>((Index{1} << 22U) / moments[0].height(), kLanes, 96);
  SignVectors signs(clusters.count(), enumerated, seed);
  result.samples = enumerated ? 0 : 1;
  result.draws.reserve(total);
  for (Index first = 0; first < total; first += step) {
    CancellableWork::check();
    const Eigen::ArrayXXd sums = sums_for(signs, std::min(step, total - first), scores, overlaps);
    for (Index b = 0; b < sums.rows(); ++b) {
      if (signs.is_constant(b)) {
        ++result.samples;
      } else {
        result.draws.push_back({sums(b, 0), sums(b, 1), sums(b, 2), sums(b, 3), sums(b, 4)});
      }
    }
  }
  flatten_rounding(result.draws, scores.col(2));
  return result;
}

}  // namespace mcsim
