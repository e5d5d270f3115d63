#include "core/formula/bases.hpp"

#include <functional>

namespace mcsim {
namespace {

/// Degrees 1 to `degree` by the Arnoldi recurrence. A degree that x has too few distinct values
/// for stays zero.
Eigen::MatrixXd orthonormal_polynomials(const Eigen::VectorXd& x, int degree) {
  const Eigen::ArrayXd centred = (x.array() - x[0]) - (x.array() - x[0]).mean();
  Eigen::MatrixXd q = Eigen::MatrixXd::Zero(x.size(), degree + 1);
  q.col(0).setConstant(1 / std::sqrt(static_cast<double>(x.size())));
  for (int d = 1; d <= degree; ++d) {
    Eigen::VectorXd next = centred * q.col(d - 1).array();
    const double before = next.norm();
    for (int step = 0; step < 2 * d; ++step) next -= q.col(step % d).dot(next) * q.col(step % d);
    // Too few distinct values leave only rounding, near 1e-16.
    constexpr double kNothingNew = 1e-10;
    if (next.norm() <= kNothingNew * before) break;
    q.col(d) = next.normalized();
  }
  return q.rightCols(degree);
}

Eigen::MatrixXd raw_powers(const Eigen::VectorXd& x, int degree) {
  Eigen::MatrixXd powers = x.replicate(1, degree);
  for (int d = 1; d < degree; ++d) powers.col(d).array() *= powers.col(d - 1).array();
  return powers;
}

}  // namespace

double monomial_count(Index variables, Index degree) {
  double count = 1;
  for (Index d = 1; d <= degree; ++d) {
    count = count * static_cast<double>(variables + d) / static_cast<double>(d);
  }
  return count;
}

Names polynomial_basis(const Eigen::MatrixXd& z, int degree, bool raw,
                       Eigen::Ref<Eigen::MatrixXd> basis) {
  // Each variable in turn multiplies the columns so far that leave room for its degree.
  struct Monomial {
    int degree;
    std::string exponents;
  };
  std::vector<Monomial> monomials{{0, ""}};  // monomial j is column j - 1
  for (Index v = 0; v < z.cols(); ++v) {
    const Eigen::MatrixXd powers =
        raw ? raw_powers(z.col(v), degree) : orthonormal_polynomials(z.col(v), degree);
    const std::string separator = v == 0 ? "" : ".";
    const Index earlier = std::ssize(monomials);
    for (int d = 1; d <= degree; ++d) {
      for (Index j = 0; j < earlier; ++j) {
        if (monomials[j].degree + d > degree) continue;
        auto column = basis.col(std::ssize(monomials) - 1);
        if (j == 0) {
          column = powers.col(d - 1);
        } else {
          column = powers.col(d - 1).cwiseProduct(basis.col(j - 1));
        }
        monomials.push_back(
            {monomials[j].degree + d, monomials[j].exponents + separator + std::to_string(d)});
      }
    }
    for (Index j = 0; j < earlier; ++j) monomials[j].exponents += separator + "0";
  }
  Names exponents;
  for (std::size_t j = 1; j < monomials.size(); ++j) exponents.push_back(monomials[j].exponents);
  return exponents;
}

Factor quantile_bins(const Eigen::ArrayXd& values, int bins) {
  std::vector<double> sorted(values.begin(), values.end());
  std::sort(sorted.begin(), sorted.end());
  Eigen::ArrayXd numbers(values.size());
  for (Index i = 0; i < values.size(); ++i) {
    const Index below = std::lower_bound(sorted.begin(), sorted.end(), values[i]) - sorted.begin();
    const Index bin = below * bins / values.size();
    numbers[i] = static_cast<double>(bin + 1);
  }
  return factor_of(numbers, true);
}

Factor cross(const Factor& a, const Factor& b, std::string_view separator) {
  const Index stride = std::ssize(b.levels);
  std::vector<Index> keys(a.codes.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    keys[i] = a.codes[i] < 0 || b.codes[i] < 0 ? -1 : a.codes[i] * stride + b.codes[i];
  }
  std::vector<Index> distinct = keys;
  std::erase(distinct, -1);
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());

  Factor result;
  for (const Index key : keys) {
    const auto found = std::lower_bound(distinct.begin(), distinct.end(), key);
    result.codes.push_back(key < 0 ? -1 : static_cast<int>(found - distinct.begin()));
  }
  for (const Index key : distinct) {
    result.levels.push_back(a.levels[key / stride] + std::string(separator) +
                            b.levels[key % stride]);
  }
  return result;
}

}  // namespace mcsim
