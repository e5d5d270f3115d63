// HC2-full with the degrees of freedom of Bell and McCaffrey (2002), which are K_BM in Imbens and
// Kolesár (2016). With b_i = A_ij^2 / f_i and F = M - H H',
//
//     dof = (b'f)^2 / b'(F o F) b,
//     b'(F o F) b = b'(M o M) b - 2 sum_c |M (b o H_c)|^2 + |H' diag(b) H|^2.
//
// Those terms grow as (m_i / f_i)^2 and cancel. So the few rows with f_i far below m_i are taken
// out of b, and their columns of F are written out instead.

#include <array>

#include "core/accuracy.hpp"
#include "core/estimators/rules.hpp"
#include "core/fit/regressors.hpp"
#include "core/projection/hadamard_system.hpp"

namespace mcsim::rules {
namespace {

double quadratic_form_by_terms(const Fit& fit, const Eigen::ArrayXd& b) {
  const Context context(fit);
  const Eigen::MatrixXd& basis = Context(fit).regressors().basis;
  double sum = (b * context.hadamard().product(b)).sum();
  for (const auto direction : basis.colwise()) {
    Eigen::VectorXd weighted = b * direction.array();
    for (const auto other : basis.colwise()) sum += std::pow(other.dot(weighted), 2);
    context.annihilator().annihilate(std::array{weighted.data()});
    sum -= 2 * weighted.squaredNorm();
  }
  return sum;
}

Eigen::ArrayXd degrees_of_freedom(const Fit& fit) {
  constexpr double kLeastShare = 0.05;  // the terms then lose under three digits
  std::vector<Index> cancelling;
  for (Index i = 0; i < fit.rows(); ++i) {
    if (fit.f()[i] < kLeastShare * fit.m()[i]) cancelling.push_back(i);
  }
  Eigen::ArrayXXd b = fit.weights().array().square().colwise() * inverse_f(fit);
  b.rowwise() /= fit.weights().colwise().squaredNorm().array();
  Eigen::ArrayXXd rest = b;
  for (const Index i : cancelling) rest.row(i).setZero();
  Eigen::ArrayXd sums(b.cols());
  for (Index j = 0; j < b.cols(); ++j) sums[j] = quadratic_form_by_terms(fit, rest.col(j));
  Context(fit).regressors().for_each_column(
      Context(fit).annihilator(), cancelling, [&](Index i, const auto& column) {
        for (Index j = 0; j < b.cols(); ++j)
          sums[j] += b(i, j) * (column.square() * (b.col(j) + rest.col(j))).sum();
      });
  return sums.inverse();
}

struct BellMcCaffreyDof {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  explicit BellMcCaffreyDof(const Context& context) : values(degrees_of_freedom(context.fit())) {}

  Eigen::ArrayXd values;
};

}  // namespace

Variance hc2_bell_mccaffrey(const Fit& fit) {
  Variance variance = hc2_full(fit);
  if (!variance.defined()) return variance;
  if (!Context(fit).hadamard().feasible()) return past_hadamard_limit(fit, "HC2-full");
  variance.dof = Context(fit).get<BellMcCaffreyDof>().values;
  if (!lie_between(variance.dof, 1, static_cast<double>(fit.residual_dof())))
    return Variance::undefined(lost_digits("HC2-full"));
  return variance;
}

}  // namespace mcsim::rules
