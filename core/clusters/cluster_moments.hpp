#pragma once

// How clusters meet through the regressors. For two vectors x and z in the range of M,
//
//     x_g' F_gh z_h = x_g'z_g [g = h] - (T_x' W T_z)_gh.
//
// Column g of T_x holds the moments of x_g, as cluster_block.hpp has them. W is G^-1 for the sparse
// columns and the identity for the rest. So nothing need be G x G.

#include "core/clusters/cluster_basis.hpp"

namespace mcsim {

/// T_x for one vector. Matrices of totals have a row for each combination of clusters, and a column
/// for each moment.
class ClusterMoments {
 public:
  /// For each of the columns.
  static std::vector<ClusterMoments> of(const Fit& fit, const Eigen::MatrixXd& columns);
  /// Why they would take too much memory for so many columns; else empty.
  static std::string obstacle(const Fit& fit, Index columns);

  [[nodiscard]] Index clusters() const { return dense_.cols(); }
  [[nodiscard]] Index height() const { return sparse_.rows() + dense_.rows(); }
  [[nodiscard]] Index entries_of(Index cluster) const;
  /// The multiplications in one product with T, and in one with W.
  [[nodiscard]] double entries() const {
    return static_cast<double>(sparse_.nonZeros() + dense_.size());
  }
  [[nodiscard]] double metric_entries() const { return basis_->inverse_entries(); }
  /// Those that paired_norm() spends on W.
  [[nodiscard]] double paired_metric_entries() const;

  /// Some rows of T', written out.
  [[nodiscard]] Eigen::MatrixXd written(Index first, Index count) const;
  /// totals += V T', where V has a column for each cluster from `first` on.
  void add_totals(const Eigen::Ref<const Eigen::MatrixXd>& v, Index first,
                  Eigen::MatrixXd& totals) const;
  /// totals <- totals W.
  void apply_metric(Eigen::MatrixXd& totals) const;
  /// image = totals T, for as many clusters from `first` on as it has columns.
  void multiply(const Eigen::MatrixXd& totals, Index first,
                Eigen::Ref<Eigen::MatrixXd> image) const;

  /// These rows of T' W T_other.
  [[nodiscard]] Eigen::MatrixXd overlaps(std::span<const int> own,
                                         const ClusterMoments& other) const;
  /// Sets these clusters' columns to zero.
  void leave_out(std::span<const int> some);
  /// tr (W N)^2 for N = T T_other' + T_other T'.
  [[nodiscard]] double paired_norm(const ClusterMoments& other) const;

 private:
  const ClusterBasis* basis_ = nullptr;
  Eigen::SparseMatrix<double> sparse_;  // by the coordinates of ClusterBasis
  Eigen::MatrixXd dense_;
};

}  // namespace mcsim
