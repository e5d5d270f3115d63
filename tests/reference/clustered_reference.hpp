#pragma once

#include <memory>
#include <vector>

#include "tests/reference/reference.hpp"

namespace mcsim::test {

/// The formulas of docs/clusters.md, written out with dense n x n matrices. It shares no code with
/// the library.
class ClusteredReference {
 public:
  enum class Digits : std::uint8_t { sixteen, fifty };
  struct Joint {
    double f;  ///< The statistic that is referred to F(r, dof).
    double dof;
  };

  /// The rows are not weighted yet, and `weights` are positive. Clusters are numbered 0, 1, ...
  static std::unique_ptr<ClusteredReference> of(const Eigen::VectorXd& y, const Eigen::MatrixXd& x,
                                                const Eigen::MatrixXd& w,
                                                const Eigen::VectorXd& weights,
                                                const std::vector<int>& clusters, Digits digits);
  virtual ~ClusteredReference() = default;

  /// Whether the focus is identified without each cluster.
  [[nodiscard]] virtual bool identified() const = 0;
  /// CR0, CR1-full, CR2, CR3, LCOC, LCOCc or CRK.
  [[nodiscard]] virtual Eigen::MatrixXd covariance(const std::string& name) const = 0;
  [[nodiscard]] virtual double satterthwaite(Eigen::Index j) const = 0;
  [[nodiscard]] virtual Joint hotelling() const = 0;
  [[nodiscard]] virtual double effective_clusters(Eigen::Index j) const = 0;
  /// How many of the columns of `signs` give |t*| >= |t|, each by a new regression.
  [[nodiscard]] virtual int bootstrap_count(Eigen::Index j, double null, bool leaves_out,
                                            const Eigen::MatrixXd& signs) const = 0;
};

}  // namespace mcsim::test
