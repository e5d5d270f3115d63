#pragma once

#include <fmt/format.h>

#include "core/bootstrap/sign_vectors.hpp"
#include "core/clusters/cluster_moments.hpp"

namespace mcsim {

/// V H', where the rows of V are sign vectors and H_gh = a_g'(I - F)_gh u_h for some weights a and
/// residuals u. H is multiplied out only if that is less work.
class SignsTimesOverlaps {
 public:
  /// Why there can be none for `pairs` pairs among so many vectors; else empty.
  static std::string obstacle(const Fit& fit, Index vectors, Index pairs, Index draws);
  /// From the moments of a and u.
  SignsTimesOverlaps(const ClusterMoments& weights, const ClusterMoments& residuals, Index draws);
  /// By products with F, for a fit whose controls have no factor. The vectors must outlive it.
  SignsTimesOverlaps(const Fit& fit, const double* weights, const double* residuals, Index draws);

  /// Multiplications for each sign vector, but for those of products with F.
  [[nodiscard]] double work() const { return work_; }
  /// How many vectors to multiply at once, so that their totals take at most 32 MB.
  [[nodiscard]] Index vectors_at_once(const SignVectors& signs) const;

  void start(Index vectors) { totals_.setZero(vectors, is_written() ? written_.cols() : height_); }
  void add(const Eigen::MatrixXd& signs, Index first);
  void finish();
  Eigen::Ref<const Eigen::MatrixXd> image(Index first, Index count);

 private:
  [[nodiscard]] bool is_written() const { return written_.size() > 0; }
  /// V <- V H'.
  void multiply_by_products(Eigen::MatrixXd& signs) const;

  const ClusterMoments* weights_ = nullptr;
  const ClusterMoments* residuals_ = nullptr;
  const Fit* fit_ = nullptr;  // or else this, with the two vectors
  const double* a_ = nullptr;
  const double* u_ = nullptr;
  Index height_;
  double work_ = 0;
  Eigen::MatrixXd written_;
  Eigen::MatrixXd totals_;
  Eigen::MatrixXd image_;
};

/// For some columns: their moments, if the fit's controls have a factor, and the overlaps of two.
class OverlapsOfColumns {
 public:
  /// Both must outlive it, and it the overlaps.
  OverlapsOfColumns(const Fit& fit, const Eigen::MatrixXd& columns) : fit_(fit), columns_(columns) {
    if (fit.has_exact_leverages()) moments_ = ClusterMoments::of(fit, columns);
  }

  [[nodiscard]] const std::vector<ClusterMoments>& moments() const { return moments_; }
  [[nodiscard]] SignsTimesOverlaps of(Index weights, Index residuals, Index draws) const {
    if (!moments_.empty()) return {moments_[weights], moments_[residuals], draws};
    return {fit_, columns_.col(weights).data(), columns_.col(residuals).data(), draws};
  }

 private:
  const Fit& fit_;
  const Eigen::MatrixXd& columns_;
  std::vector<ClusterMoments> moments_;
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

/// Why so many draws, each of so many operations, are not made; else empty.
inline std::string obstacle_of_work(Index draws, double work_of_one) {
  const double work = work_of_one * static_cast<double>(draws);
  if (work <= kMostClusterWork) return "";
  return fmt::format(
      "skipped: {} draws take about {:.0e} operations, past the limit of {:.0e}; ask for fewer",
      draws, work, kMostClusterWork);
}

}  // namespace mcsim
