#pragma once

// The bootstraps as a textbook gives them: every draw is a new data set, fitted from scratch. It
// shares no code with the library.

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace mcsim::test {

struct DenseRegression {
  Eigen::VectorXd y;  ///< All three are weighted already.
  Eigen::MatrixXd x;
  Eigen::MatrixXd w;
  std::vector<int> clusters;  ///< Numbered 0, 1, ...
};

/// L b, and the sum of its clusters' squared scores.
struct Refit {
  Eigen::VectorXd estimate;
  Eigen::MatrixXd covariance;
  Eigen::Index rank;

  [[nodiscard]] double wald(const Eigen::VectorXd& null) const;
};

/// Nothing if L b is not identified.
std::optional<Refit> refit(const DenseRegression& data, const Eigen::MatrixXd& l);

/// How many columns of `signs` give a Wald statistic as large as the sample's, when the data are
/// made under L b = null. With `leaves_out`, each cluster's residuals are from a fit without it.
int wild_count(const DenseRegression& data, const Eigen::MatrixXd& l, const Eigen::VectorXd& null,
               bool leaves_out, const Eigen::MatrixXd& signs);

/// The clusters that were drawn, each under a new number.
DenseRegression resampled(const DenseRegression& data, const std::vector<int>& drawn);

}  // namespace mcsim::test
