#pragma once

#include <vector>

#include "tests/reference/reference.hpp"

namespace mcsim::test {

/// The formulas of docs/clusters.md, written out with dense n x n matrices. It shares no code with
/// the library.
class ClusteredReference {
 public:
  struct Joint {
    double f;  ///< The statistic that is referred to F(r, dof).
    double dof;
  };

  /// The rows are not weighted yet, and `weights` are positive. Clusters are numbered 0, 1, ...
  ClusteredReference(const Eigen::VectorXd& y, const Eigen::MatrixXd& x, const Eigen::MatrixXd& w,
                     const Eigen::VectorXd& weights, const std::vector<int>& clusters);

  /// Whether the focus is identified without each cluster.
  [[nodiscard]] bool identified() const { return identified_; }
  [[nodiscard]] const Eigen::VectorXd& estimate() const { return estimate_; }
  /// CR0, CR1-full, CR2, CR3, LCOC, LCOCc or CRK.
  [[nodiscard]] Eigen::MatrixXd covariance(const std::string& name) const;
  [[nodiscard]] double satterthwaite(Eigen::Index j) const;
  [[nodiscard]] Joint hotelling() const;
  [[nodiscard]] double effective_clusters(Eigen::Index j) const;
  /// How many of the columns of `signs` give |t*| >= |t|, each by a new regression.
  [[nodiscard]] int bootstrap_count(Eigen::Index j, double null, bool leaves_out,
                                    const Eigen::MatrixXd& signs) const;

 private:
  /// The block-diagonal matrix of the diagonal blocks' pseudoinverses, to this power.
  [[nodiscard]] Eigen::MatrixXd block_inverse(const Eigen::MatrixXd& matrix, double power) const;
  /// Row g is the sum over cluster g of the rows of x times u.
  [[nodiscard]] Eigen::MatrixXd sums(const Eigen::MatrixXd& x, const Eigen::VectorXd& u) const;
  [[nodiscard]] Eigen::MatrixXd overlap(const Eigen::VectorXd& s, const Eigen::VectorXd& t) const;
  [[nodiscard]] Eigen::MatrixXd solved_blocks() const;

  std::vector<std::vector<int>> rows_;
  Eigen::MatrixXd dummies_;
  Eigen::VectorXd y_;
  Eigen::VectorXd centred_;
  Eigen::MatrixXd m_;
  Eigen::MatrixXd f_;
  Eigen::MatrixXd a_;
  Eigen::VectorXd u_;
  Eigen::VectorXd estimate_;
  bool identified_;
};

}  // namespace mcsim::test
