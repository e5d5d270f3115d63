#include "core/projection/hadamard_system.hpp"

#include "core/cancellation.hpp"
#include "core/kernels/conjugate_gradients.hpp"
#include "core/limits.hpp"
#include "core/profile.hpp"

namespace mcsim {
namespace {

// Rounding leaves up to 4e-12 of a zero pivot, and below this a solution has under six digits.
constexpr double kLeastEigenvalue = 1e-10;
// It damps just the directions that count as singular.
constexpr double kRidge = kLeastEigenvalue;
// Enough for ten digits along every eigenvalue above twelve times the ridge.
constexpr int kRefinements = 8;
// The same above a tenth of the ridge.
constexpr int kMostRefinements = 256;
// A probe has a share near 1 / sqrt(n) in any null direction, which is far more than this.
constexpr double kProbeTolerance = 1e-6;
// A probe that grows more has met an eigenvalue so small that the factorisation should judge it.
constexpr double kLargestProbeGain = 1e4;
// Just above 1/2, where C is diagonally dominant by a margin far past kLeastEigenvalue.
constexpr double kDominantM = 0.501;
// Enough for a condition number of some thousands.
constexpr Index kMostIterations = 1000;

constexpr std::string_view kProportionalColumns =
    "two rows have proportional residuals, as in a group of two or a dummy that is on twice";
constexpr std::string_view kDependentColumns =
    "the squared residuals are too few or too dependent to tell the rows' variances apart";

/// An upper bound on the least eigenvalue, by inverse iteration.
double least_eigenvalue(const Cholesky& cholesky, Index order) {
  Buffer buffer;
  Lanes x = zero_lanes(buffer, order);
  for (Index e = 0; e < kLanes * order; ++e) x.data()[e] = probe_value(e);
  for (int step = 0; step < 4; ++step) {
    x /= x.matrix().norm();
    cholesky.solve(x);
  }
  return 1 / x.matrix().norm();
}

}  // namespace

void HadamardSystem::reset() {
  singularity_ = {};
  regularity_ = Regularity::unexamined;
  probe_failed_ = false;
  factor_ = Factor::none;
  matrix_.reset();
}

void HadamardSystem::examine() {
  if (regularity_ != Regularity::unexamined) return;
  regularity_ = Regularity::open;
  const Index dimension = annihilator_.rows() - annihilator_.rank();
  if (!annihilator_.perfectly_explained().empty()) {
    note_singular("the controls explain some rows perfectly");
  } else if (annihilator_.has_pair()) {
    note_singular(kProportionalColumns);
  } else if (dimension * (dimension + 1) / 2 < annihilator_.rows()) {
    note_singular(kDependentColumns);
  } else if (annihilator_.only_factor() || annihilator_.m().minCoeff() > kDominantM) {
    note_regular();
  }
}

void HadamardSystem::note_regular() {
  if (regularity_ == Regularity::open) regularity_ = Regularity::regular;
}

void HadamardSystem::note_singular(std::string_view reason) {
  if (singularity_.empty()) singularity_ = reason;
  regularity_ = Regularity::singular;
}

void HadamardSystem::note_proportional_columns() {
  if (matrix_.largest_entry() >= 1 - kLeastEigenvalue) note_singular(kProportionalColumns);
}

double HadamardSystem::memory_if_stored() const {
  ProblemSize size = annihilator_.size();
  size.stores_hadamard = true;
  return working_memory(size);
}

bool HadamardSystem::can_store() const {
  return annihilator_.rows() <= kMostHadamardRows && memory_if_stored() <= kMemoryLimit;
}

std::string_view HadamardSystem::singularity() {
  const std::scoped_lock lock(mutex_);
  examine();
  return singularity_;
}

// A factorisation takes n^3 / 3 operations, and a product 2 n^2.
Index HadamardSystem::iterations_worth_a_factorisation() const {
  return matrix_.is_large_and_free() ? kMostIterations : annihilator_.rows() / 6;
}

Eigen::ArrayXd HadamardSystem::product(const Eigen::ArrayXd& z) {
  const std::scoped_lock lock(mutex_);
  examine();
  const Index n = z.size();
  Eigen::ArrayXd x = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  x.head(n) = annihilator_.m() * z;
  Eigen::ArrayXd image;
  matrix_.multiply(x, image);
  return annihilator_.m() * image.head(n);
}

bool HadamardSystem::iterate(HadamardSolution& column, Effort effort) {
  const Index n = annihilator_.rows();
  const Index limit = std::min(kMostIterations, 2 * iterations_worth_a_factorisation());
  Eigen::ArrayXd b = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  b.head(n) = column.values;
  // With few degrees of freedom the rows' variances take both signs, and their sum can cancel.
  // Weights can make eigenvalues of any size.
  const bool cancels = 4 * (n - annihilator_.rank()) < n;
  const double share = residual_share(effort, cancels || annihilator_.factor().weighted());
  ConjugateGradients own(b, share * b.matrix().norm(), limit);
  SymmetricMatrix* stored = matrix_.is_matrix_free() ? nullptr : &matrix_.stored();
  note_proportional_columns();
  const ExactProducts unstored{[this](const auto& x, auto& image) { matrix_.multiply(x, image); }};
  const auto run = [&](ConjugateGradients& iteration, ConjugateGradients* other) {
    return stored == nullptr ? iteration.run(unstored) : iteration.run(*stored, other);
  };
  if (regularity_ == Regularity::open) {
    for (Index i = 0; i < n; ++i) b[i] = probe_value(i);
    ConjugateGradients probe(b, kProbeTolerance, limit);
    probe_failed_ = !run(probe, &own) ||
                    probe.solution().matrix().norm() > kLargestProbeGain * b.matrix().norm();
    if (probe_failed_) return false;
    note_regular();
  }
  if (!run(own, nullptr)) return false;
  column.values = own.solution().head(n) * annihilator_.inverse_m();
  column.residual = own.residual().head(n) * annihilator_.inverse_m();
  return true;
}

void HadamardSystem::factorise_with_ridge(double ridge, double floor) {
  const Index n = annihilator_.rows();
  PanelMatrix& lower = cholesky_.matrix(n);
  matrix_.write(lower);
  note_proportional_columns();
  for (Index j = 0; j < n; ++j) *lower.row(j, j) += ridge;
  cholesky_.factorise(std::vector<double>(n, floor).data());
}

// Skipping a pivot is right only if it is zero. After a small pivot, rounding blurs which of the
// later columns depend on the earlier ones; and weights or numbers among the controls can make a
// pivot tiny that still matters. In both cases a singular system gets the ridge instead.
void HadamardSystem::factorise() {
  constexpr double kDoubtfulPivot = 1e-2;  // the paper's regular systems have 0.4 or more
  const Index n = annihilator_.rows();
  const bool may_skip = annihilator_.only_dummies();
  bool doubtful = false;
  if (may_skip || regularity_ != Regularity::singular) {
    factorise_with_ridge(0, kLeastEigenvalue);
    for (Index j = 0; j < n; ++j)
      doubtful = doubtful || (!cholesky_.skipped(j) && cholesky_.pivot(j) < kDoubtfulPivot);
    // Pivots bound the least eigenvalue only from above, so a smallish one is looked into.
    if (regularity_ == Regularity::open &&
        (cholesky_.rank() < n ||
         (doubtful && least_eigenvalue(cholesky_, n) <= kLeastEigenvalue))) {
      note_singular(kDependentColumns);
    }
  }
  note_regular();
  const bool needs_ridge = regularity_ == Regularity::singular && (doubtful || !may_skip);
  if (needs_ridge) factorise_with_ridge(kRidge, 0);
  factor_ = doubtful || needs_ridge ? Factor::rough : Factor::accurate;
}

// Each step x += (C + ridge)^-1 (b - C x) shrinks the error along an eigenvalue e of C by the
// factor ridge / (e + ridge). What it adds along the null space does not reach the covariance.
void HadamardSystem::solve_by_factor(std::span<HadamardSolution* const> columns, Effort effort) {
  thread_local auto& solutions = sys::kept_by_thread<Buffer>();
  const Index n = annihilator_.rows();
  const Index count = std::ssize(columns);
  Lanes x = zero_lanes(solutions, n);
  for (Index c = 0; c < count; ++c) x.row(c).head(n) = columns[c]->values;
  cholesky_.solve(x);
  const int rounds = effort == Effort::utmost ? kMostRefinements : kRefinements;
  // What is still missing moves each step the same way, while rounding cancels in their mean.
  const int averaged = rounds / kRefinements;
  Buffer steps;
  Eigen::ArrayXd image;
  for (int round = 1; factor_ == Factor::rough && round <= rounds; ++round) {
    CancellableWork::check();
    Lanes step = zero_lanes(steps, n);
    for (Index c = 0; c < count; ++c) {
      matrix_.multiply_accurately(x.row(c), image);
      step.row(c).head(n) = columns[c]->values - image.head(n);
    }
    cholesky_.solve(step);
    x += step;
    for (Index c = 0; c < count && round > rounds - averaged; ++c) {
      Eigen::ArrayXd& mean = columns[c]->late_step;
      if (mean.size() == 0) mean.setZero(n);
      mean += step.row(c).head(n).transpose() * annihilator_.inverse_m() / averaged;
    }
  }
  for (Index c = 0; c < count; ++c) {
    columns[c]->values = x.row(c).head(n).transpose() * annihilator_.inverse_m();
    columns[c]->residual.resize(0);
    // Along an eigenvalue far below the ridge, a step is only a small share of what is missing.
    // Weights and numbers among the controls make such eigenvalues, and dummies alone hardly do.
    columns[c]->step_margin = annihilator_.only_dummies() ? 1e2 : 1e4;
  }
}

bool HadamardSystem::solve(std::span<HadamardSolution* const> columns, Effort effort) {
  for (HadamardSolution* column : columns) column->late_step.resize(0);
  if (annihilator_.only_factor()) {
    for (HadamardSolution* column : columns) {
      annihilator_.factor().solve_hadamard(column->values.data());
      column->residual.resize(0);
    }
    return true;
  }
  const std::scoped_lock lock(mutex_);
  const StageTimer timer(Stage::solve_hadamard);
  examine();
  const Index n = annihilator_.rows();
  const Index count = std::ssize(columns);
  for (HadamardSolution* column : columns) column->values *= annihilator_.inverse_m();
  // C's condition number is near (n / rank(M))^2 / 2, which sets the number of iterations.
  const Index expected_iterations = 10 * n / (n - annihilator_.rank()) * count;
  Index solved = 0;
  if (effort != Effort::utmost &&
      (matrix_.is_large_and_free() || expected_iterations < iterations_worth_a_factorisation())) {
    while (solved < count && !probe_failed_ && iterate(*columns[solved], effort)) ++solved;
  }
  if (solved < count && !can_store()) return false;
  if (solved < count && factor_ == Factor::none) factorise();
  for (; solved < count; solved += kLanes)
    solve_by_factor(columns.subspan(solved, std::min(kLanes, count - solved)), effort);
  return true;
}

}  // namespace mcsim
