#pragma once

// Functions of a projection's diagonal blocks, one cluster at a time, by Lanczos's method.

#include "core/fit/clustering.hpp"
#include "core/kernels/lanczos.hpp"

namespace mcsim {

/// An eigenvalue of a diagonal block of F or M counts as zero at or below this.
inline constexpr double kZeroEigenvalue = 1e-9;

class BlockSolver {
 public:
  /// The whole projection times some columns, accurate relative to the result's own size.
  using Projector = std::function<Eigen::MatrixXd(Eigen::MatrixXd)>;

  /// `multiply` is by the block of the cluster in hand. Say `has_sparse` if that solves normal
  /// equations. The clustering must outlive it.
  BlockSolver(const Clustering& clustering, Lanczos::Product multiply, Projector project,
              bool has_sparse);

  /// For cluster g's part of a column, of which a usual cluster's part has the length `usual`.
  /// Returns why it failed, or nothing; lanczos() then has the functions.
  std::string solve(Index g, const Eigen::VectorXd& part, double usual);
  Lanczos& lanczos() { return lanczos_; }

 private:
  const Clustering& clustering_;
  Lanczos::Product multiply_;
  Projector project_;
  double delicate_;
  Lanczos lanczos_{kZeroEigenvalue};
};

inline void place_part(const Eigen::VectorXd& part, std::span<const int> rows, double* column) {
  for (Index place = 0; place < part.size(); ++place) column[rows[place]] = part[place];
}

}  // namespace mcsim
