#include "tests/reference/refitting.hpp"

#include <Eigen/QR>
#include <algorithm>

namespace mcsim::test {
namespace {

Eigen::MatrixXd generalised_inverse(const Eigen::MatrixXd& matrix) {
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> factors(matrix.rows(), matrix.cols());
  factors.setThreshold(1e-10);
  return factors.compute(matrix).pseudoInverse();
}

Eigen::MatrixXd side_by_side(const Eigen::MatrixXd& left, const Eigen::MatrixXd& right) {
  Eigen::MatrixXd both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

Eigen::MatrixXd rows_at(const Eigen::MatrixXd& matrix, const std::vector<int>& rows) {
  return matrix(rows, Eigen::seqN(0, matrix.cols()));
}

std::vector<int> rows_where(const std::vector<int>& clusters, int cluster, bool inside) {
  std::vector<int> rows;
  for (int i = 0; i < std::ssize(clusters); ++i) {
    if ((clusters[i] == cluster) == inside) rows.push_back(i);
  }
  return rows;
}

int count_of(const std::vector<int>& clusters) {
  return 1 + *std::max_element(clusters.begin(), clusters.end());
}

}  // namespace

double Refit::wald(const Eigen::VectorXd& null) const {
  const Eigen::VectorXd error = estimate - null;
  return error.dot(generalised_inverse(covariance) * error);
}

std::optional<Refit> refit(const DenseRegression& data, const Eigen::MatrixXd& l) {
  const Eigen::MatrixXd z = side_by_side(data.x, data.w);
  const Eigen::MatrixXd inverse = generalised_inverse(z);
  const Eigen::MatrixXd wanted = side_by_side(l, Eigen::MatrixXd::Zero(l.rows(), data.w.cols()));
  const Eigen::MatrixXd weights = wanted * inverse;
  if ((weights * z - wanted).norm() > 1e-7 * wanted.norm()) return std::nullopt;
  const Eigen::VectorXd residuals = data.y - z * (inverse * data.y);
  Eigen::MatrixXd scores = Eigen::MatrixXd::Zero(l.rows(), count_of(data.clusters));
  for (Eigen::Index i = 0; i < z.rows(); ++i)
    scores.col(data.clusters[i]) += weights.col(i) * residuals[i];
  return Refit{weights * data.y, scores * scores.transpose(), std::lround((inverse * z).trace())};
}

int wild_count(const DenseRegression& data, const Eigen::MatrixXd& l, const Eigen::VectorXd& null,
               bool leaves_out, const Eigen::MatrixXd& signs) {
  // Under the null, b is one solution of it plus anything that L takes to zero.
  const Eigen::MatrixXd inverse = generalised_inverse(l);
  const Eigen::VectorXd offset = data.x * (inverse * null);
  const Eigen::MatrixXd basis = Eigen::HouseholderQR<Eigen::MatrixXd>(l.transpose()).householderQ();
  const Eigen::MatrixXd z = side_by_side(data.x * basis.rightCols(l.cols() - l.rows()), data.w);
  const Eigen::VectorXd y = data.y - offset;
  Eigen::VectorXd residuals = y;
  if (z.cols() > 0) residuals -= z * (generalised_inverse(z) * y);
  const Eigen::VectorXd fitted = data.y - residuals;
  for (int g = 0; leaves_out && z.cols() > 0 && g < count_of(data.clusters); ++g) {
    const std::vector<int> others = rows_where(data.clusters, g, false);
    const Eigen::VectorXd without =
        y - z * (generalised_inverse(rows_at(z, others)) * rows_at(y, others));
    for (const int i : rows_where(data.clusters, g, true)) residuals[i] = without[i];
  }
  const double statistic = refit(data, l).value().wald(null);
  DenseRegression drawn = data;
  int count = 0;
  for (const auto v : signs.colwise()) {
    for (Eigen::Index i = 0; i < y.size(); ++i)
      drawn.y[i] = fitted[i] + v[data.clusters[i]] * residuals[i];
    if (v.minCoeff() == v.maxCoeff() ||
        refit(drawn, l).value().wald(null) >= (1 - 2e-9) * statistic)
      ++count;
  }
  return count;
}

DenseRegression resampled(const DenseRegression& data, const std::vector<int>& drawn) {
  std::vector<int> rows;
  std::vector<int> copies;
  for (int copy = 0; copy < std::ssize(drawn); ++copy) {
    for (const int i : rows_where(data.clusters, drawn[copy], true)) rows.push_back(i);
    copies.resize(rows.size(), copy);
  }
  return {rows_at(data.y, rows), rows_at(data.x, rows), rows_at(data.w, rows), copies};
}

}  // namespace mcsim::test
