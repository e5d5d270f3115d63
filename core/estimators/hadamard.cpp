// HCK and HCK+: the variances solve (M o M) x = u^2. Any product (M a) o (M b) lies in the range
// of M o M. So the system is always consistent, and all its solutions give the same covariance.

#include <fmt/format.h>

#include "core/accuracy.hpp"
#include "core/estimators/rules.hpp"
#include "core/estimators/solved_weights.hpp"
#include "core/fit/regressors.hpp"
#include "core/fit/symmetric.hpp"
#include "core/limits.hpp"
#include "core/projection/hadamard_system.hpp"

namespace mcsim::rules {
namespace {

Variance not_converged() {
  return Variance::undefined(
      fmt::format("the iteration for it did not converge, and a factorisation is limited to {} "
                  "rows and {:.0f} GiB; use HCA or HCAc",
                  kMostHadamardRows, kMemoryLimit / kGibibyte));
}

Variance undefined_as_singular(std::string_view cause) {
  return Variance::undefined(fmt::format("M∘M is singular, because {}; use HCK+ or HCA", cause));
}

/// With d = rank(M) and n >= d (d + 1) / 2, the rows can fit M diag(x) M = u u' exactly. Then the
/// covariance is A'u u'A = 0, and rounding must not give it a sign.
bool vanishes_in_theory(const Variance& variance, const Fit& fit) {
  constexpr double kShareOfHc0 = 1e-7;  // ten times the accuracy to which variances are checked
  const Index d = fit.rows() - fit.controls_rank();
  return d * (d + 1) / 2 <= fit.rows() && (variance.covariance.diagonal().array().abs() <=
                                           kShareOfHc0 * hc0(fit).covariance.diagonal().array())
                                              .all();
}

/// Whether no row has a weight or an extreme leverage. A few such rows can make HC0 so large that a
/// true variance looks like zero beside it.
bool rows_are_alike(const Fit& fit) {
  return !Context(fit).annihilator().factor().weighted() &&
         (fit.f() >= kDelicateBelow * fit.m()).all();
}

/// The covariance from a solution for u^2, or nothing if the solution's error leaves it under six
/// digits. A variance that is zero in theory has no digits to lose, so its error is compared with
/// HC0.
std::optional<Variance> from_solved_residuals(const Fit& fit, const HadamardSolution& solution) {
  Variance variance = sandwich_of(fit, solution.values);
  const Eigen::MatrixXd& a = fit.weights();
  for (Index j = 0; j < a.cols(); ++j) {
    const double error = solution.error_in(a.col(j).array().square());
    if (keeps_digits(fit, j, variance.covariance(j, j), error)) continue;
    if (!vanishes_in_theory(variance, fit) || !rows_are_alike(fit) ||
        !(error <= kSixDigits * hc0(fit).covariance(j, j)))
      return std::nullopt;
  }
  return variance;
}

/// With X fixed, entry (j, k) is u^2 . (M o M)^+ (A_j o A_k): one solve serves every outcome.
struct SolvedProducts {
  static constexpr auto kDependsOn = Context::DependsOn::focus;

  explicit SolvedProducts(const Context& context) {
    const Eigen::MatrixXd& a = context.fit().weights();
    solutions.resize(a.cols() * (a.cols() + 1) / 2);
    std::vector<HadamardSolution*> columns;
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index k = 0; k <= j; ++k) {
        columns.push_back(&solutions[place_in_triangle(j, k)]);
        columns.back()->values = a.col(j).array() * a.col(k).array();
      }
    }
    if (!context.hadamard().solve(columns)) solutions.clear();
  }

  Solutions solutions;  ///< None if that failed.
};

std::optional<Variance> from_solved_weights(const Fit& fit) {
  const Solutions& solved = Context(fit).get<SolvedProducts>().solutions;
  if (solved.empty()) return not_converged();
  auto covariance = paired_with(fit, solved, fit.residuals().square());
  return covariance ? std::optional(Variance{std::move(*covariance)}) : std::nullopt;
}

Variance from_closer_solutions(const Fit& fit) {
  for (const Effort effort : {Effort::closer, Effort::utmost}) {
    HadamardSolution solution{fit.residuals().square()};
    if (!Context(fit).hadamard().solve(std::array{&solution}, effort)) break;
    if (auto variance = from_solved_residuals(fit, solution)) return std::move(*variance);
  }
  return Variance::undefined(lost_digits("HCA or HCAc"));
}

Variance without_rounding(Variance variance, const Fit& fit) {
  if (variance.defined() && vanishes_in_theory(variance, fit)) variance.covariance.setZero();
  return variance;
}

}  // namespace

Variance past_hadamard_limit(const Fit& fit, std::string_view alternative) {
  if (fit.rows() <= kMostHadamardRows) {
    return Variance::undefined(
        fmt::format("skipped: with its n x n matrix the fit needs about {:.1f} GiB, past the "
                    "memory limit of {:.0f} GiB; use {}",
                    Context(fit).hadamard().memory_if_stored() / kGibibyte,
                    kMemoryLimit / kGibibyte, alternative));
  }
  return Variance::undefined(
      fmt::format("skipped: with these controls it needs an n x n matrix, and {} rows are past the "
                  "limit of {}; use {}",
                  fit.rows(), kMostHadamardRows, alternative));
}

// HCK for any solution s of (M o M) s = u^2. It is in no paper; the argument is above.
Variance hck_plus(const Fit& fit) {
  const Context context(fit);
  if (!context.hadamard().feasible()) return past_hadamard_limit(fit, "HCA or HCAc");
  std::optional<Variance> variance;
  if (context.shares_regressors() && keeps_solved_weights(fit.rows(), fit.estimate().size())) {
    variance = from_solved_weights(fit);
  } else {
    const HadamardSolution* solution = context.hadamard_solution();
    if (solution == nullptr) return not_converged();
    variance = from_solved_residuals(fit, *solution);
  }
  return without_rounding(variance ? std::move(*variance) : from_closer_solutions(fit), fit);
}

// Cattaneo, Jansson and Newey (2018), Theorem 4; Jochmans (2022), section 3: s = (M o M)^-1 u^2.
//
// That is HCK+ wherever M o M is regular. The leverages often prove it singular at no cost. If they
// do not, only solving the system tells, so the question is asked again after the solution.
Variance hck(const Fit& fit) {
  HadamardSystem& system = Context(fit).hadamard();
  if (!system.feasible()) return past_hadamard_limit(fit, "HCA or HCAc");
  if (const auto known_at_once = system.singularity(); !known_at_once.empty())
    return undefined_as_singular(known_at_once);
  Variance variance = hck_plus(fit);
  if (const auto found_by_solving = system.singularity(); !found_by_solving.empty())
    return undefined_as_singular(found_by_solving);
  return variance;
}

}  // namespace mcsim::rules
