#pragma once

// The sums of bootstrap_draws.hpp for very many clusters and few columns. Write H v = B't, where
// t = T v adds up the residuals' moments and B = W T_a holds the weights'. As v_g^2 = 1,
//
//     |v o s - H v|^2 = s's - 2 (B (v o s))'t + t'B B't.
//
// So all that a draw needs are a few totals of fixed numbers with its signs, which come from
// tables. The expansion cancels where a few clusters hold the information, and is then given up.

#include "core/bootstrap/sign_vectors.hpp"
#include "core/clusters/cluster_moments.hpp"

namespace mcsim {

class ExpandedSums {
 public:
  /// The vectors that share a table. Their totals stay in the second cache.
  static constexpr Index kStep = 2048;

  /// Whether it is the quicker way.
  static bool suits(const SignPlan& plan, const ClusterMoments& weights);
  /// The moments and the scores are those of the three parts, and must outlive it.
  ExpandedSums(const std::vector<ClusterMoments>& moments, const Eigen::MatrixXd& scores);

  /// Takes the next vectors, and gives each a row with the members of BootstrapDraw. Empty if that
  /// would cost more than three digits.
  Eigen::ArrayXXd of_next(SignVectors& signs, Index count) const;

 private:
  /// The rows of B' for the clusters of one word.
  [[nodiscard]] Eigen::MatrixXd weights_at(Index first) const;
  /// The numbers that are added up with the signs, in a column for each cluster of one word.
  [[nodiscard]] Eigen::MatrixXd terms_at(Index first) const;

  const std::vector<ClusterMoments>& moments_;
  const Eigen::MatrixXd& scores_;
  Index height_;
  Eigen::MatrixXd gram_;  // B B'
};

}  // namespace mcsim
