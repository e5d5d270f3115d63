#pragma once

// The sums of bootstrap_draws.hpp when many outcomes share their regressors, as in an audit. With
// signs v and restricted residuals e, the score of cluster h in a draw is
//
//     sum_g v_g K_gh,    K_gh = e_g'F_gh a_h.
//
// The part of e that moves with the null does not depend on the outcome, and the rest is linear in
// the residuals u, cluster by cluster. So that map is found once, and an outcome then takes nG
// multiplications and no solve.

#include "core/bootstrap/sign_vectors.hpp"
#include "core/fit/partition.hpp"

namespace mcsim {

class ScoreMap {
 public:
  /// For a column of the fit, and WCR-S if `leaves_out`. Null unless this is the quicker way.
  static const ScoreMap* of(const Fit& fit, Index column, bool leaves_out, const SignPlan& plan);
  ScoreMap(const Fit& fit, Index column, bool leaves_out);

  /// What the signs multiply for these residuals, in a column for each cluster.
  [[nodiscard]] Eigen::MatrixXd terms(const Eigen::ArrayXd& residuals) const;
  /// Takes the next vectors, and gives each a row with the members of BootstrapDraw.
  static Eigen::ArrayXXd sums_of_next(const Eigen::MatrixXd& terms, SignVectors& signs,
                                      Index count);
  /// Each cluster's a_g'e_g for the moving part.
  [[nodiscard]] Eigen::ArrayXd slopes() const;

 private:
  const Partition& clusters_;
  // Both have a row for each h and one for the numerator, in whole half slices.
  Eigen::MatrixXd fixed_;   // by row of the sample; empty if leaving out failed
  Eigen::MatrixXd moving_;  // by cluster
};

}  // namespace mcsim
