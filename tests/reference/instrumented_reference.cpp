#include "tests/reference/instrumented_reference.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <memory>

#include "tests/reference/dense_algebra.hpp"
#include "tests/reference/precise.hpp"

namespace mcsim::test {
namespace {

using Eigen::Index;

template <class Real>
class InstrumentedFormulas : DenseAlgebra<Real> {
 public:
  using Matrix = Eigen::MatrixX<Real>;
  using Result = InstrumentedReference::Result;

  InstrumentedFormulas(const InstrumentedData& data, const std::vector<Index>& rows) {
    const auto weighted = [&](const Eigen::MatrixXd& columns) {
      using std::sqrt;
      Matrix taken(rows.size(), columns.cols());
      for (Index j = 0; j < taken.cols(); ++j) {
        for (Index i = 0; i < taken.rows(); ++i)
          taken(i, j) = columns(rows[i], j) * sqrt(Real(data.weights[rows[i]]));
      }
      return taken;
    };
    y_ = weighted(data.y);
    x_ = weighted(data.x);
    Eigen::MatrixXd both(data.y.size(), data.w.cols() + data.z.cols());
    both << data.w, data.z;
    const Matrix beside_w = dense_complement(weighted(data.w));
    const Matrix beside_both = dense_complement(weighted(both));
    m_ = times(beside_w, beside_w.transpose());
    n_ = times(beside_both, beside_both.transpose());
    h_ = m_ - n_;
    rank_ = beside_w.cols() - beside_both.cols();
    left_ = beside_both.cols();
    std::map<int, std::vector<Index>> by_cluster;
    for (Index i = 0; i < y_.rows(); ++i) by_cluster[data.clusters[rows[i]]].push_back(i);
    for (auto& [cluster, members] : by_cluster) clusters_.push_back(std::move(members));
  }

  [[nodiscard]] std::vector<Index> rows_with_errors() const {
    std::vector<Index> rows;
    for (Index i = 0; i < n_.rows(); ++i) {
      if (n_(i, i) > kZero) rows.push_back(i);
    }
    return rows;
  }

  void add_whole_sample(InstrumentedReference& reference) const {
    reference.rank = rank_;
    reference.first_stage_f.resize(x_.cols());
    for (Index j = 0; j < x_.cols(); ++j) {
      reference.first_stage_f[j] =
          static_cast<double>(form(h_, x_)(j, j) / rank_ / (form(n_, x_)(j, j) / left_));
    }
    reference.results["OLS"] = by_scores(m_, false);
    reference.results["2SLS"] = by_scores(h_, false);
    reference.results["2SLS-HTE"] = by_scores(h_, true);
    const Real variance = error_variance(estimate_by(h_));
    reference.results["HO"] = rounded(estimate_by(h_), variance * inverse(form(h_, x_)));
    reference.results["LIML"] = liml();
  }

  void add_jackknives(InstrumentedReference& reference) const {
    if (one_cluster_identifies()) return;
    const Matrix identity = Matrix::Identity(n_.rows(), n_.rows());
    const Matrix of_n = blocks_of(n_, true);
    reference.results["JIVE1"] = by_scores(m_ - times(times(m_, of_n), n_), true);
    reference.results["IJIVE"] =
        by_scores(m_ - times(times(m_, blocks_of(identity - h_, true)), n_), true);
    reference.results["UJIVE"] = by_scores(h_ - times(times(blocks_of(h_, false), of_n), n_), true);
  }

  [[nodiscard]] bool has_robust_first_stage() const {
    return x_.cols() == 1 && rank_ < std::ssize(clusters_) && !one_cluster_identifies();
  }
  [[nodiscard]] double effective_f() const {
    return static_cast<double>(form(h_, x_)(0, 0) / covariance_of_moments(x_).trace());
  }
  [[nodiscard]] double wald(double null) const {
    const Matrix errors = y_ - Real(null) * x_;
    return static_cast<double>(
        form(inverse(covariance_of_moments(errors)), crossed(basis_of_h(), errors))(0, 0));
  }

 private:
  static constexpr double kZero = std::is_same_v<Real, double> ? 1e-9 : 1e-30;

  using DenseAlgebra<Real>::times;
  using DenseAlgebra<Real>::crossed;
  using DenseAlgebra<Real>::pseudoinverse;
  using DenseAlgebra<Real>::with_rows_scaled;

  /// x' middle x.
  static Matrix form(const Matrix& middle, const Matrix& x) { return crossed(x, times(middle, x)); }
  static Matrix inverse(const Matrix& matrix) { return matrix.partialPivLu().inverse(); }
  static Result rounded(const Matrix& estimate, const Matrix& covariance) {
    return {estimate.template cast<double>(), covariance.template cast<double>()};
  }

  [[nodiscard]] Matrix blocks_of(const Matrix& matrix, bool inverted) const {
    Matrix blocks = Matrix::Zero(matrix.rows(), matrix.cols());
    for (const std::vector<Index>& g : clusters_) {
      const Matrix block = matrix(g, g);
      blocks(g, g) = inverted ? pseudoinverse(block, 1, kZero) : block;
    }
    return blocks;
  }

  /// Whether some H_gg has a part in the null space of N_gg.
  [[nodiscard]] bool one_cluster_identifies() const {
    const Matrix own = blocks_of(h_, false);
    const Matrix lost = own - times(own, times(blocks_of(n_, true), blocks_of(n_, false)));
    return lost.squaredNorm() > kZero;
  }

  [[nodiscard]] Matrix squared_sums(const Matrix& scores) const {
    Matrix sums = Matrix::Zero(std::ssize(clusters_), scores.cols());
    for (Index g = 0; g < sums.rows(); ++g) {
      for (const Index i : clusters_[g]) sums.row(g) += scores.row(i);
    }
    return crossed(sums, sums);
  }

  [[nodiscard]] Matrix estimate_by(const Matrix& g) const {
    const Matrix p = times(g, x_);
    return times(inverse(crossed(p, x_)), crossed(p, y_));
  }
  [[nodiscard]] Real error_variance(const Matrix& estimate) const {
    return form(m_, y_ - times(x_, estimate))(0, 0) / (left_ + rank_ - x_.cols());
  }

  [[nodiscard]] Result by_scores(const Matrix& g, bool effects_differ) const {
    const Matrix p = times(g, x_);
    const Matrix e = y_ - times(x_, estimate_by(g));
    Matrix scores = with_rows_scaled(p, times(m_, e));
    if (effects_differ) scores += with_rows_scaled(times(n_, x_), crossed(g, e));
    return rounded(estimate_by(g), form(squared_sums(scores), inverse(crossed(x_, p))));
  }

  [[nodiscard]] Result liml() const {
    Matrix both(y_.rows(), 1 + x_.cols());
    both << y_, x_;
    for (Index j = 0; j < both.cols(); ++j) both.col(j) /= times(m_, both.col(j)).norm();
    const Matrix whitened = times(both, pseudoinverse(form(m_, both), 0.5, kZero));
    const Real a = Eigen::SelfAdjointEigenSolver<Matrix>(form(h_, whitened)).eigenvalues()[0];
    const Matrix g = h_ - a * m_;
    const Matrix estimate = estimate_by(g);
    const Matrix errors = times(m_, y_ - times(x_, estimate));
    const Matrix t = times(m_, x_) - times(errors, crossed(errors, x_)) / errors.squaredNorm();
    const Matrix middle = Real((1 - a) * (1 - a)) * h_ + Real(a * a) * n_;
    return rounded(estimate,
                   error_variance(estimate) * form(form(middle, t), inverse(form(g, x_))));
  }

  [[nodiscard]] const Matrix& basis_of_h() const {
    if (basis_.size() == 0)
      basis_ = Eigen::SelfAdjointEigenSolver<Matrix>(h_).eigenvectors().rightCols(rank_);
    return basis_;
  }
  /// Of Q'column.
  [[nodiscard]] Matrix covariance_of_moments(const Matrix& column) const {
    return squared_sums(with_rows_scaled(basis_of_h(), times(n_, column)));
  }

  Matrix y_;
  Matrix x_;
  Matrix m_;
  Matrix n_;
  Matrix h_;
  mutable Matrix basis_;
  Index rank_;
  Index left_;  // the rank of N
  std::vector<std::vector<Index>> clusters_;
};

template <class Real>
InstrumentedReference instrumented_reference_in(const InstrumentedData& data) {
  std::vector<Index> rows(data.y.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = static_cast<Index>(i);
  const auto whole = std::make_shared<const InstrumentedFormulas<Real>>(data, rows);
  InstrumentedReference reference;
  whole->add_whole_sample(reference);
  rows = whole->rows_with_errors();
  reference.lone_rows = data.y.size() - std::ssize(rows);
  InstrumentedFormulas<Real>(data, rows).add_jackknives(reference);
  if (whole->has_robust_first_stage()) {
    reference.effective_f = whole->effective_f();
    reference.anderson_rubin_wald = [whole](double null) { return whole->wald(null); };
  }
  return reference;
}

}  // namespace

InstrumentedReference instrumented_reference(const InstrumentedData& data, bool precise) {
  return precise ? instrumented_reference_in<Precise>(data)
                 : instrumented_reference_in<double>(data);
}

}  // namespace mcsim::test
