#pragma once

#include <Eigen/Core>
#include <map>
#include <string>

namespace mcsim::test {

/// The formulas of docs/method.md, written out with dense n x n matrices. It shares no code with
/// the library.
struct Reference {
  Eigen::Index rank = 0;
  Eigen::Index perfectly_explained = 0;
  Eigen::VectorXd estimate;
  std::map<std::string, Eigen::MatrixXd> covariance;  ///< Only of those that are defined.
  Eigen::VectorXd dof;                                ///< Bell and McCaffrey's.
};

/// Small samples are worked in extended precision, so that nearly singular ones can be judged.
/// `weights` are positive, or empty.
Reference dense_reference(const Eigen::VectorXd& y, const Eigen::MatrixXd& x,
                          const Eigen::MatrixXd& w, const Eigen::ArrayXd& weights = {});

/// The same in fifty digits, for some dozens of rows.
Reference precise_reference(const Eigen::VectorXd& y, const Eigen::MatrixXd& x,
                            const Eigen::MatrixXd& w, const Eigen::ArrayXd& weights);

/// An orthonormal basis of what the columns of w do not span.
template <class Real>
Eigen::MatrixX<Real> dense_complement(const Eigen::MatrixX<Real>& w);

}  // namespace mcsim::test
