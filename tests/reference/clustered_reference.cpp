#include "tests/reference/clustered_reference.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "tests/reference/dense_algebra.hpp"
#include "tests/reference/precise.hpp"

namespace mcsim::test {
namespace {

using Eigen::Index;

template <class Real>
class ClusteredFormulas final : public ClusteredReference, DenseAlgebra<Real> {
 public:
  using Matrix = Eigen::MatrixX<Real>;
  using Vector = Eigen::VectorX<Real>;

  ClusteredFormulas(const Vector& y, const Matrix& x, const Matrix& w, const Vector& weights,
                    const std::vector<int>& clusters)
      : rows_(1 + *std::max_element(clusters.begin(), clusters.end())),
        dummies_(Matrix::Zero(y.size(), std::ssize(rows_))) {
    for (int i = 0; i < y.size(); ++i) {
      rows_[clusters[i]].push_back(i);
      dummies_(i, clusters[i]) = 1;
    }
    const Vector roots = weights.cwiseSqrt();
    y_ = roots.cwiseProduct(y);
    centred_ = y_ - roots * (weights.dot(y) / weights.sum());
    const Matrix basis = dense_complement(with_rows_scaled(w, roots));
    m_ = times(basis, basis.transpose());
    const Matrix v = times(m_, with_rows_scaled(x, roots));
    a_ = times(v, pseudoinverse(crossed(v, v), 1, 0));
    f_ = m_ - times(a_, v.transpose());
    estimate_ = crossed(a_, y_);
    u_ = times(f_, y_);
    const Matrix lost = a_ - times(block_inverse(f_, 0), a_);
    for (Index j = 0; j < a_.cols(); ++j) {
      if (sums(lost, lost.col(j)).col(j).maxCoeff() > 1e-14 * a_.col(j).squaredNorm())
        identified_ = false;
    }
  }

  [[nodiscard]] bool identified() const override { return identified_; }

  [[nodiscard]] Eigen::MatrixXd covariance(const std::string& name) const override {
    return unrounded_covariance(name).template cast<double>();
  }

  [[nodiscard]] double satterthwaite(Index j) const override {
    const Vector c = times(block_inverse(f_, 0.5), a_.col(j));
    const Matrix p = overlap(c, c);
    return static_cast<double>(p.trace() * p.trace() / p.squaredNorm());
  }

  [[nodiscard]] Joint hotelling() const override {
    const Index r = a_.cols();
    Matrix c = times(block_inverse(f_, 0.5), a_);
    Matrix traces(r, r);
    for (Index s = 0; s < r; ++s) {
      for (Index t = 0; t < r; ++t) traces(s, t) = overlap(c.col(s), c.col(t)).trace();
    }
    c = times(c, pseudoinverse(traces, 0.5, 0));
    Real sum = 0;
    for (Index s = 0; s < r; ++s) {
      for (Index t = 0; t < r; ++t) {
        sum += overlap(c.col(s), c.col(t)).cwiseProduct(overlap(c.col(t), c.col(s))).sum() +
               overlap(c.col(s), c.col(s)).cwiseProduct(overlap(c.col(t), c.col(t))).sum();
      }
    }
    const auto restrictions = static_cast<double>(r);
    const double eta = restrictions * (restrictions + 1) / static_cast<double>(sum);
    const Matrix precision = pseudoinverse(unrounded_covariance("CR2"), 1, 0);
    const auto wald = static_cast<double>(crossed(estimate_, times(precision, estimate_))(0, 0));
    return {wald * (eta - restrictions + 1) / (eta * restrictions), eta - restrictions + 1};
  }

  [[nodiscard]] double effective_clusters(Index j) const override {
    const Vector gamma = sums(a_.col(j), a_.col(j));
    return static_cast<double>(gamma.sum() * gamma.sum() / gamma.squaredNorm());
  }

  [[nodiscard]] int bootstrap_count(Index j, double null, bool leaves_out,
                                    const Eigen::MatrixXd& signs) const override {
    using std::abs;
    const Vector a = a_.col(j);
    const Real t = (estimate_[j] - null) / sums(a, u_).norm();
    Vector restricted = u_ + (estimate_[j] - null) / a.squaredNorm() * a;
    if (leaves_out) {
      restricted =
          times(block_inverse(f_ + times(a, a.transpose()) / a.squaredNorm(), 1), restricted);
    }
    const Matrix errors = with_rows_scaled(times(dummies_, signs.cast<Real>()), restricted);
    const Matrix scores = sums(times(f_, errors), a);
    int count = 0;
    for (Index b = 0; b < signs.cols(); ++b) {
      const bool constant = signs.col(b).minCoeff() == signs.col(b).maxCoeff();
      if (constant || abs(a.dot(errors.col(b))) / scores.col(b).norm() >= (1 - 1e-9) * abs(t))
        ++count;
    }
    return count;
  }

 private:
  using DenseAlgebra<Real>::times;
  using DenseAlgebra<Real>::crossed;
  using DenseAlgebra<Real>::pseudoinverse;
  using DenseAlgebra<Real>::with_rows_scaled;

  /// The block-diagonal matrix of the diagonal blocks' pseudoinverses, to this power.
  [[nodiscard]] Matrix block_inverse(const Matrix& matrix, double power) const {
    Matrix result = Matrix::Zero(matrix.rows(), matrix.cols());
    for (const std::vector<int>& rows : rows_)
      result(rows, rows) = pseudoinverse(matrix(rows, rows), power);
    return result;
  }

  /// Row g is the sum over cluster g of the rows of x times u.
  [[nodiscard]] Matrix sums(const Matrix& x, const Vector& u) const {
    return crossed(dummies_, with_rows_scaled(x, u));
  }

  [[nodiscard]] Matrix overlap(const Vector& s, const Vector& t) const {
    return crossed(with_rows_scaled(dummies_, s), times(f_, with_rows_scaled(dummies_, t)));
  }

  // Each pair of rows in one cluster has an unknown, and the limit of ridge solutions solves for
  // them. Whitening each block leaves the solution as it is, and makes one ridge suit them all.
  [[nodiscard]] Matrix crk() const {
    std::vector<std::pair<int, int>> pairs;
    for (const std::vector<int>& rows : rows_) {
      for (const int i : rows) {
        for (const int j : rows) pairs.emplace_back(i, j);
      }
    }
    const Matrix whitener = block_inverse(m_, 0.5);
    const Matrix c = times(whitener, times(m_, whitener));
    const Vector u = times(whitener, u_);
    const Index count = std::ssize(pairs);
    Matrix system(count, count);
    Matrix target(count, 1);
    for (Index p = 0; p < count; ++p) {
      const auto [i, j] = pairs[p];
      target(p, 0) = u[i] * u[j];
      for (Index q = 0; q < count; ++q) system(p, q) = c(i, pairs[q].first) * c(j, pairs[q].second);
    }
    const Real ridge = std::is_same_v<Real, Precise> ? 1e-34 : 1e-10;
    const Eigen::LLT<Matrix> factor(system + ridge * Matrix::Identity(count, count));
    Matrix solution = Matrix::Zero(count, 1);
    for (int step = 0; step < 20; ++step)
      solution += factor.solve(Matrix(target - times(system, solution)));
    Matrix blocks = Matrix::Zero(c.rows(), c.cols());
    for (Index p = 0; p < count; ++p) blocks(pairs[p].first, pairs[p].second) = solution(p, 0);
    const Matrix a = times(whitener, a_);
    return crossed(a, times(blocks, a));
  }

  [[nodiscard]] Matrix unrounded_covariance(const std::string& name) const {
    if (name == "CRK") return crk();
    const Real g = std::ssize(rows_);
    const Matrix changes = sums(a_, times(block_inverse(f_, 1), u_));
    if (name == "CR3") return (g - 1) / g * crossed(changes, changes);
    if (name.starts_with("LCOC")) {
      const Matrix sum = crossed(sums(a_, name == "LCOC" ? y_ : centred_), changes);
      return (sum + sum.transpose()) / 2;
    }
    const Matrix scores = sums(name == "CR2" ? times(block_inverse(f_, 0.5), a_) : a_, u_);
    const Real factor = g / (g - 1) * (y_.size() - 1) / std::round(static_cast<double>(f_.trace()));
    return (name == "CR1-full" ? factor : Real(1)) * crossed(scores, scores);
  }

  std::vector<std::vector<int>> rows_;
  Matrix dummies_;
  Vector y_;
  Vector centred_;
  Matrix m_;
  Matrix f_;
  Matrix a_;
  Vector u_;
  Vector estimate_;
  bool identified_ = true;
};

}  // namespace

std::unique_ptr<ClusteredReference> ClusteredReference::of(
    const Eigen::VectorXd& y, const Eigen::MatrixXd& x, const Eigen::MatrixXd& w,
    const Eigen::VectorXd& weights, const std::vector<int>& clusters, Digits digits) {
  if (digits == Digits::sixteen)
    return std::make_unique<ClusteredFormulas<double>>(y, x, w, weights, clusters);
  return std::make_unique<ClusteredFormulas<Precise>>(
      y.cast<Precise>(), x.cast<Precise>(), w.cast<Precise>(), weights.cast<Precise>(), clusters);
}

}  // namespace mcsim::test
