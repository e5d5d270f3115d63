#include "tests/reference/reference.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <vector>

#include "tests/reference/precise.hpp"

namespace mcsim::test {
namespace {

using Eigen::Index;
constexpr double kZero = 1e-10;
constexpr Index kMostExtendedRows = 200;

template <class Real>
struct Formulas {
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Array = Eigen::Array<Real, Eigen::Dynamic, 1>;

  static constexpr bool kIsPrecise = std::is_same_v<Real, Precise>;

  static Matrix complement(Matrix w) {
    const Index n = w.rows();
    if (w.cols() == 0) return Matrix::Identity(n, n);
    for (auto column : w.colwise()) column.normalize();
    Eigen::ColPivHouseholderQR<Matrix> qr(w);
    qr.setThreshold(kIsPrecise ? 1e-30 : 1e-11);
    Matrix basis = Matrix::Identity(n, n).rightCols(n - qr.rank());
    qr.householderQ().setLength(qr.rank()).applyThisOnTheLeft(basis);
    return basis;
  }

  static Matrix solve(const Matrix& positive, const Matrix& b) { return positive.llt().solve(b); }

  /// A solution of the consistent system c x = b: the limit of ridge solutions.
  static Matrix any_solution(const Matrix& c, const Matrix& b) {
    const Real ridge = kIsPrecise ? 1e-36 : c.rows() <= kMostExtendedRows ? 1e-12 : 1e-8;
    const Eigen::LLT<Matrix> factor(c + ridge * Matrix::Identity(c.rows(), c.rows()));
    Matrix x = Matrix::Zero(b.rows(), 1);
    for (int step = 0; step < 8; ++step) x += factor.solve(Matrix(b - c * x));
    return x;
  }

  static Reference evaluate(Matrix all_y, Matrix x, Matrix w, const Array& weights) {
    const Real mean = (weights * all_y.array()).sum() / weights.sum();
    const Array roots = weights.sqrt();
    for (Matrix* part : {&all_y, &x, &w}) part->array().colwise() *= roots;
    const Matrix basis = complement(w);
    const Index n = all_y.rows();
    const Index r = x.cols();
    std::vector<Index> kept;
    for (Index i = 0; i < n; ++i) {
      if (basis.row(i).squaredNorm() > kZero) kept.push_back(i);
    }
    Reference result{n - basis.cols(), n - std::ssize(kept), {}, {}, {}};
    const Matrix rows = basis(kept, Eigen::seqN(0, basis.cols()));
    const Matrix transposed = basis.transpose();
    const Matrix annihilator = rows * Matrix(rows.transpose());
    const Matrix v = rows * Matrix(transposed * x);
    const Matrix my = rows * Matrix(transposed * all_y);
    const Matrix vt = v.transpose();
    const Matrix at = solve(vt * v, vt);
    const Matrix estimate = at * my;
    const Array u = my - Matrix(v * estimate);
    const Array y = all_y(kept, 0);
    const Array m = annihilator.diagonal();
    const Matrix full = annihilator - Matrix(v * at);
    const Array f = full.diagonal();
    const auto freedom = static_cast<Real>(n - result.rank - r);
    result.estimate = estimate.template cast<double>();

    const auto add = [&](const char* name, const Array& variances) {
      const Matrix weighted = (at * variances.matrix().asDiagonal()).transpose();
      result.covariance[name] = Matrix(at * weighted).template cast<double>();
    };
    add("HO", Array::Constant(u.size(), u.square().sum() / freedom));
    add("HC0", u.square());
    add("HC1", u.square() * static_cast<Real>(n) / freedom);
    add("HC2", u.square() / m);
    add("HC3", u.square() / m.square());
    add("HCA", y * u / m);
    add("HCAc", (y - mean * roots(kept)) * u / m);

    // M o M at a unit diagonal is regular if its least eigenvalue exceeds kZero.
    const Matrix c = m.inverse().matrix().asDiagonal() * annihilator.cwiseAbs2() *
                     m.inverse().matrix().asDiagonal();
    const Matrix b = u.square() / m;
    const Matrix shifted = c - Real(kZero) * Matrix::Identity(c.rows(), c.rows());
    const bool regular = Eigen::LLT<Matrix>(shifted).info() == Eigen::Success;
    add("HCK+", (regular ? solve(c, b) : any_solution(c, b)).array() / m);
    if (regular && result.perfectly_explained == 0)
      result.covariance["HCK"] = result.covariance["HCK+"];

    if (f.minCoeff() <= kZero) return result;
    const Array rho = static_cast<Real>(n) * (1 - f) / static_cast<Real>(result.rank + r);
    add("KSS", y * u / f);
    add("HC2-full", u.square() / f);
    add("HC2-BM", u.square() / f);
    add("HC3-full", u.square() / f.square());
    add("HC4", u.square() / f.pow(rho.min(Real(4))));
    add("HC4m", u.square() / f.pow(rho.min(Real(1)) + rho.min(Real(1.5))));
    add("HC5", u.square() / f.pow(rho.min(std::max<Real>(4, 0.7 * rho.maxCoeff())) / 2));
    result.dof.resize(r);
    for (Index j = 0; j < r; ++j) {
      const Array a2 = at.row(j).transpose().array().square() / f;
      const Array spread = Matrix(Matrix(full.cwiseAbs2()) * Matrix(a2));
      result.dof[j] = static_cast<double>((a2 * f).sum() * (a2 * f).sum() / (a2 * spread).sum());
    }
    return result;
  }
};

}  // namespace

Reference dense_reference(const Eigen::VectorXd& y, const Eigen::MatrixXd& x,
                          const Eigen::MatrixXd& w, const Eigen::ArrayXd& weights) {
  if (weights.size() == 0) return dense_reference(y, x, w, Eigen::ArrayXd::Ones(y.size()));
  if (y.size() > kMostExtendedRows) return Formulas<double>::evaluate(y, x, w, weights);
  if (std::numeric_limits<long double>::digits < 64) return precise_reference(y, x, w, weights);
  return Formulas<long double>::evaluate(y.cast<long double>(), x.cast<long double>(),
                                         w.cast<long double>(), weights.cast<long double>());
}

Reference precise_reference(const Eigen::VectorXd& y, const Eigen::MatrixXd& x,
                            const Eigen::MatrixXd& w, const Eigen::ArrayXd& weights) {
  if (weights.size() == 0) return precise_reference(y, x, w, Eigen::ArrayXd::Ones(y.size()));
  return Formulas<Precise>::evaluate(y.cast<Precise>(), x.cast<Precise>(), w.cast<Precise>(),
                                     weights.cast<Precise>());
}

template <class Real>
Eigen::MatrixX<Real> dense_complement(const Eigen::MatrixX<Real>& w) {
  return Formulas<Real>::complement(w);
}
template Eigen::MatrixXd dense_complement(const Eigen::MatrixXd&);
template Eigen::MatrixX<Precise> dense_complement(const Eigen::MatrixX<Precise>&);

}  // namespace mcsim::test
