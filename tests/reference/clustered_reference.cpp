#include "tests/reference/clustered_reference.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace mcsim::test {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) {
  return left * right;
}

/// left' right.
MatrixXd crossed(const MatrixXd& left, const MatrixXd& right) {
  return times(left.transpose(), right);
}

MatrixXd pseudoinverse(const MatrixXd& matrix, double power, double zero = 1e-9) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum(matrix);
  MatrixXd scaled = spectrum.eigenvectors();
  for (Index j = 0; j < scaled.cols(); ++j) {
    const double value = spectrum.eigenvalues()[j];
    scaled.col(j) *= value > zero ? std::pow(value, -power) : 0;
  }
  return times(scaled, spectrum.eigenvectors().transpose());
}

MatrixXd with_rows_scaled(MatrixXd x, const VectorXd& scale) {
  for (Index i = 0; i < x.rows(); ++i) x.row(i) *= scale[i];
  return x;
}

}  // namespace

ClusteredReference::ClusteredReference(const VectorXd& y, const MatrixXd& x, const MatrixXd& w,
                                       const VectorXd& weights, const std::vector<int>& clusters)
    : rows_(1 + *std::max_element(clusters.begin(), clusters.end())),
      dummies_(MatrixXd::Zero(y.size(), std::ssize(rows_))) {
  for (int i = 0; i < y.size(); ++i) {
    rows_[clusters[i]].push_back(i);
    dummies_(i, clusters[i]) = 1;
  }
  const VectorXd roots = weights.cwiseSqrt();
  y_ = roots.cwiseProduct(y);
  centred_ = y_ - roots * (weights.dot(y) / weights.sum());
  const MatrixXd basis = dense_complement(with_rows_scaled(w, roots));
  m_ = times(basis, basis.transpose());
  const MatrixXd v = times(m_, with_rows_scaled(x, roots));
  a_ = times(v, pseudoinverse(crossed(v, v), 1, 0));
  f_ = m_ - times(a_, v.transpose());
  estimate_ = crossed(a_, y_);
  u_ = times(f_, y_);
  const MatrixXd lost = a_ - times(block_inverse(f_, 0), a_);
  identified_ = true;
  for (Index j = 0; j < a_.cols(); ++j) {
    if (std::sqrt(sums(lost, lost.col(j)).col(j).maxCoeff()) > 1e-7 * a_.col(j).norm())
      identified_ = false;
  }
}

MatrixXd ClusteredReference::block_inverse(const MatrixXd& matrix, double power) const {
  MatrixXd result = MatrixXd::Zero(matrix.rows(), matrix.cols());
  for (const std::vector<int>& rows : rows_)
    result(rows, rows) = pseudoinverse(matrix(rows, rows), power);
  return result;
}

MatrixXd ClusteredReference::sums(const MatrixXd& x, const VectorXd& u) const {
  return crossed(dummies_, with_rows_scaled(x, u));
}

// Each pair of rows in one cluster has an unknown, and the limit of ridge solutions solves for
// them.
MatrixXd ClusteredReference::solved_blocks() const {
  std::vector<std::pair<int, int>> pairs;
  for (const std::vector<int>& rows : rows_) {
    for (const int i : rows) {
      for (const int j : rows) pairs.emplace_back(i, j);
    }
  }
  const Index count = std::ssize(pairs);
  MatrixXd system(count, count);
  MatrixXd target(count, 1);
  for (Index p = 0; p < count; ++p) {
    const auto [i, j] = pairs[p];
    target(p, 0) = u_[i] * u_[j];
    for (Index q = 0; q < count; ++q) system(p, q) = m_(i, pairs[q].first) * m_(j, pairs[q].second);
  }
  const Eigen::LLT<MatrixXd> factor(system + 1e-10 * MatrixXd::Identity(count, count));
  MatrixXd solution = MatrixXd::Zero(count, 1);
  for (int step = 0; step < 20; ++step)
    solution += factor.solve(MatrixXd(target - times(system, solution)));
  MatrixXd blocks = MatrixXd::Zero(m_.rows(), m_.cols());
  for (Index p = 0; p < count; ++p) blocks(pairs[p].first, pairs[p].second) = solution(p, 0);
  return blocks;
}

MatrixXd ClusteredReference::covariance(const std::string& name) const {
  if (name == "CRK") return crossed(a_, times(solved_blocks(), a_));
  const auto g = static_cast<double>(rows_.size());
  const MatrixXd changes = sums(a_, times(block_inverse(f_, 1), u_));
  if (name == "CR3") return (g - 1) / g * crossed(changes, changes);
  if (name.starts_with("LCOC")) {
    const MatrixXd sum = crossed(sums(a_, name == "LCOC" ? y_ : centred_), changes);
    return (sum + sum.transpose()) / 2;
  }
  const MatrixXd scores = sums(name == "CR2" ? times(block_inverse(f_, 0.5), a_) : a_, u_);
  const double factor = g / (g - 1) * static_cast<double>(y_.size() - 1) / std::round(f_.trace());
  return (name == "CR1-full" ? factor : 1) * crossed(scores, scores);
}

MatrixXd ClusteredReference::overlap(const VectorXd& s, const VectorXd& t) const {
  return crossed(with_rows_scaled(dummies_, s), times(f_, with_rows_scaled(dummies_, t)));
}

double ClusteredReference::satterthwaite(Index j) const {
  const VectorXd c = times(block_inverse(f_, 0.5), a_.col(j));
  const MatrixXd p = overlap(c, c);
  return p.trace() * p.trace() / p.squaredNorm();
}

ClusteredReference::Joint ClusteredReference::hotelling() const {
  const Index r = a_.cols();
  MatrixXd c = times(block_inverse(f_, 0.5), a_);
  MatrixXd traces(r, r);
  for (Index s = 0; s < r; ++s) {
    for (Index t = 0; t < r; ++t) traces(s, t) = overlap(c.col(s), c.col(t)).trace();
  }
  c = times(c, pseudoinverse(traces, 0.5, 0));
  double sum = 0;
  for (Index s = 0; s < r; ++s) {
    for (Index t = 0; t < r; ++t) {
      sum += overlap(c.col(s), c.col(t)).cwiseProduct(overlap(c.col(t), c.col(s))).sum() +
             overlap(c.col(s), c.col(s)).cwiseProduct(overlap(c.col(t), c.col(t))).sum();
    }
  }
  const auto restrictions = static_cast<double>(r);
  const double eta = restrictions * (restrictions + 1) / sum;
  const double wald =
      crossed(estimate_, times(pseudoinverse(covariance("CR2"), 1, 0), estimate_))(0, 0);
  return {wald * (eta - restrictions + 1) / (eta * restrictions), eta - restrictions + 1};
}

double ClusteredReference::effective_clusters(Index j) const {
  const VectorXd gamma = sums(a_.col(j), a_.col(j));
  return gamma.sum() * gamma.sum() / gamma.squaredNorm();
}

int ClusteredReference::bootstrap_count(Index j, double null, bool leaves_out,
                                        const MatrixXd& signs) const {
  const VectorXd a = a_.col(j);
  const double t = (estimate_[j] - null) / sums(a, u_).norm();
  VectorXd restricted = u_ + (estimate_[j] - null) / a.squaredNorm() * a;
  if (leaves_out)
    restricted =
        times(block_inverse(f_ + times(a, a.transpose()) / a.squaredNorm(), 1), restricted);
  const MatrixXd errors = with_rows_scaled(times(dummies_, signs), restricted);
  const MatrixXd scores = sums(times(f_, errors), a);
  int count = 0;
  for (Index b = 0; b < signs.cols(); ++b) {
    const bool constant = signs.col(b).minCoeff() == signs.col(b).maxCoeff();
    if (constant ||
        std::abs(a.dot(errors.col(b))) / scores.col(b).norm() >= (1 - 1e-9) * std::abs(t))
      ++count;
  }
  return count;
}

}  // namespace mcsim::test
