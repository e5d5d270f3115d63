#include "core/projection/hadamard_system.hpp"

#include <numeric>
#include <utility>

#include "core/cancellation.hpp"
#include "core/kernels/conjugate_gradients.hpp"
#include "core/limits.hpp"
#include "core/profile.hpp"

namespace mcsim {
namespace {

// Rounding leaves up to 4e-12 of a zero pivot, and below this a solution has under six digits.
constexpr double kLeastEigenvalue = 1e-10;
// A thousandth of the 1e-8 to which variances must agree with the dense formulas.
constexpr double kSolutionTolerance = 1e-11;
// It damps just the directions that count as singular.
constexpr double kRidge = kLeastEigenvalue;
// Enough for ten digits along every eigenvalue above twelve times the ridge.
constexpr int kRefinements = 8;
// A probe has a share near 1 / sqrt(n) in any null direction, which is far more than this.
constexpr double kProbeTolerance = 1e-6;
// A probe that grows more has met an eigenvalue so small that the factorisation should judge it.
constexpr double kLargestProbeGain = 1e4;
// Just above 1/2, where C is diagonally dominant by a margin far past kLeastEigenvalue.
constexpr double kDominantM = 0.501;
// Past this many rows the stored matrix (24 MB) leaves the cache, and factorising takes long.
constexpr Index kMatrixFreeFromRows = 2000;
// With fewer rows for each dense column, a stored product is cheaper than projecting each column.
constexpr Index kMatrixFreeRowsPerColumn = 128;
// A further copy of the matrix then takes 150 MB.
constexpr Index kMostAccurateRows = 5000;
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
  examined_ = decided_ = probe_failed_ = has_products_ = has_factor_ = has_accurate_ = false;
}

void HadamardSystem::examine() {
  if (std::exchange(examined_, true)) return;
  const Index dimension = annihilator_.rows() - annihilator_.rank();
  if (!annihilator_.perfectly_explained().empty()) {
    note_singular("the controls explain some rows perfectly");
  } else if (annihilator_.has_pair()) {
    note_singular(kProportionalColumns);
  } else if (dimension * (dimension + 1) / 2 < annihilator_.rows()) {
    note_singular(kDependentColumns);
  } else {
    decided_ = annihilator_.only_factor() || annihilator_.m().minCoeff() > kDominantM;
  }
}

void HadamardSystem::note_singular(std::string_view reason) {
  if (singularity_.empty()) singularity_ = reason;
  decided_ = true;
}

bool HadamardSystem::matrix_free() const {
  const Index width = annihilator_.rank() - annihilator_.factor().rank();
  return annihilator_.projection().has_hadamard_product() &&
         annihilator_.rows() > std::min(kMatrixFreeFromRows, kMatrixFreeRowsPerColumn * width);
}

bool HadamardSystem::prefers_iteration() const {
  return matrix_free() && annihilator_.rows() > kMatrixFreeFromRows;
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
  return prefers_iteration() ? kMostIterations : annihilator_.rows() / 6;
}

// `write(first, panel)` gives the rows of M from `first` on, through their diagonal tile.
template <class Write>
double HadamardSystem::square_panels(PanelMatrix& lower, SymmetricMatrix* with_rough_copy,
                                     const Write& write) {
  const Index n = annihilator_.rows();
  Eigen::ArrayXd scale = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  scale.head(n) = annihilator_.inverse_m();
  double largest = 0;
  for (Index first = 0; first < n; first += kPanel) {
    CancellableWork::check();
    PanelView panel(lower.row(first), kPanel, first + kPanel);
    write(first, panel);
    float* rough =
        with_rough_copy != nullptr ? with_rough_copy->rough_panel(first / kPanel) : nullptr;
    largest =
        std::max(largest, kernels().square_panel(panel.data(), panel.cols(), scale.data(), rough));
  }
  return largest;
}

void HadamardSystem::form(PanelMatrix& lower, SymmetricMatrix* with_rough_copy) {
  const StageTimer timer(Stage::form_hadamard);
  const auto& delicate = annihilator_.delicate_rows();
  const Eigen::MatrixXd exact = annihilator_.columns(delicate);
  const double largest = square_panels(lower, with_rough_copy, [&](Index first, PanelView& panel) {
    const Index height = panel_height(annihilator_.rows(), first);
    annihilator_.projection().write_panel(first / kPanel, panel.data());
    for (Index d = 0; d < exact.cols() && delicate[d] < first + height; ++d) {
      panel.col(delicate[d]).head(height) = exact.col(d).segment(first, height);
      if (delicate[d] < first) continue;
      panel.row(delicate[d] - first).head(first + height) = exact.col(d).head(first + height);
    }
    panel.rightCols<kPanel>().matrix().diagonal().setZero();
  });
  for (Index i = 0; i < annihilator_.rows(); ++i) {
    if (annihilator_.inverse_m()[i] == 0) continue;
    *lower.row(i, i) = 1;
    if (with_rough_copy != nullptr)
      with_rough_copy->rough_panel(i / kPanel)[i * kPanel + i % kPanel] = 1;
  }
  if (largest >= 1 - kLeastEigenvalue) note_singular(kProportionalColumns);
}

void HadamardSystem::prepare_products() {
  if (has_products_ || matrix_free()) return;
  products_.resize(annihilator_.rows());
  form(products_.lower(), &products_);
  has_products_ = true;
}

// Normal equations leave some 1e-13 in M's entries, which a small eigenvalue of C would magnify.
// That holds for the diagonal too, so it is not set to one.
void HadamardSystem::form_accurately() {
  accurate_.resize(annihilator_.rows());
  square_panels(accurate_.lower(), nullptr, [&](Index first, PanelView& panel) {
    const Index height = panel_height(annihilator_.rows(), first);
    std::vector<Index> numbers(height);
    std::iota(numbers.begin(), numbers.end(), first);
    panel.setZero().topLeftCorner(height, first + height) =
        annihilator_.in_factors().columns(numbers).topRows(first + height).transpose();
  });
  has_accurate_ = true;
}

void HadamardSystem::multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& image) {
  if (!matrix_free()) return products_.multiply(x, image);
  const Index n = annihilator_.rows();
  const Eigen::ArrayXd& scale = annihilator_.inverse_m();
  image.setZero(x.size());
  image.head(n) = scale * annihilator_.projection().hadamard_product(scale * x.head(n));
}

Eigen::ArrayXd HadamardSystem::product(const Eigen::ArrayXd& z) {
  const std::scoped_lock lock(mutex_);
  examine();
  const Index n = z.size();
  Eigen::ArrayXd x = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  x.head(n) = annihilator_.m() * z;
  Eigen::ArrayXd image;
  prepare_products();
  multiply(x, image);
  return annihilator_.m() * image.head(n);
}

bool HadamardSystem::iterate(double* column) {
  const Index n = annihilator_.rows();
  const Index limit = std::min(kMostIterations, 2 * iterations_worth_a_factorisation());
  Eigen::ArrayXd b = Eigen::ArrayXd::Zero(round_up(n, kPanel));
  Eigen::Map<Eigen::ArrayXd> s(column, n);
  b.head(n) = s;
  // With few degrees of freedom the rows' variances take both signs, and their sum can cancel.
  const bool cancels = 4 * (n - annihilator_.rank()) < n;
  ConjugateGradients own(b, kSolutionTolerance * (cancels ? 0.01 : 1) * s.matrix().norm(), limit);
  prepare_products();
  const ExactProducts unstored{[this](const auto& x, auto& image) { multiply(x, image); }};
  const auto run = [&](ConjugateGradients& iteration, ConjugateGradients* other) {
    return matrix_free() ? iteration.run(unstored) : iteration.run(products_, other);
  };
  if (!decided_) {
    for (Index i = 0; i < n; ++i) b[i] = probe_value(i);
    ConjugateGradients probe(b, kProbeTolerance, limit);
    probe_failed_ = !run(probe, &own) ||
                    probe.solution().matrix().norm() > kLargestProbeGain * b.matrix().norm();
    if (probe_failed_) return false;
    decided_ = true;
  }
  if (!run(own, nullptr)) return false;
  s = own.solution().head(n);
  return true;
}

void HadamardSystem::factorise_with_ridge(double ridge, double floor) {
  const Index n = annihilator_.rows();
  PanelMatrix& lower = cholesky_.matrix(n);
  form(lower, nullptr);
  for (Index j = 0; j < n; ++j) *lower.row(j, j) += ridge;
  cholesky_.factorise(std::vector<double>(n, floor).data());
  has_factor_ = true;
  has_ridge_ = ridge > 0;
}

void HadamardSystem::factorise() {
  const Index n = annihilator_.rows();
  factorise_with_ridge(0, kLeastEigenvalue);
  double least_pivot = 1;
  for (Index j = 0; j < n; ++j) {
    if (!cholesky_.skipped(j)) least_pivot = std::min(least_pivot, cholesky_.pivot(j));
  }
  // Pivots bound the least eigenvalue only from above, so a smallish one is looked into.
  constexpr double kDoubtfulPivot = 1e-2;  // the paper's regular systems have 0.4 or more
  const bool doubtful = least_pivot < kDoubtfulPivot;
  if (!decided_ &&
      (cholesky_.rank() < n || (doubtful && least_eigenvalue(cholesky_, n) <= kLeastEigenvalue))) {
    note_singular(kDependentColumns);
  }
  decided_ = true;
  // After a small pivot, rounding blurs which of the later columns depend on the earlier ones.
  if (doubtful && !singularity_.empty()) factorise_with_ridge(kRidge, 0);
  if (doubtful && annihilator_.size().sparse_columns > 0 && n <= kMostAccurateRows)
    form_accurately();
}

// Each step x += (C + ridge)^-1 (b - C x) shrinks the error along an eigenvalue e of C by the
// factor ridge / (e + ridge). What it adds along the null space does not reach the covariance.
void HadamardSystem::solve_by_factor(Lanes x) {
  if (!has_ridge_ && !has_accurate_) return cholesky_.solve(x);
  if (!has_accurate_) prepare_products();
  const Eigen::ArrayXXd b = x;
  cholesky_.solve(x);
  Buffer buffer;
  Eigen::ArrayXd image;
  for (int round = 0; round < kRefinements; ++round) {
    Lanes step = zero_lanes(buffer, annihilator_.rows());
    for (Index lane = 0; lane < kLanes; ++lane) {
      if ((b.row(lane) == 0).all()) continue;
      has_accurate_ ? accurate_.multiply(x.row(lane), image) : multiply(x.row(lane), image);
      step.row(lane) = b.row(lane) - image.transpose();
    }
    cholesky_.solve(step);
    x += step;
  }
}

bool HadamardSystem::solve(Columns columns) {
  if (annihilator_.only_factor()) {
    for (double* column : columns) annihilator_.factor().solve_hadamard(column);
    return true;
  }
  const std::scoped_lock lock(mutex_);
  const StageTimer timer(Stage::solve_hadamard);
  examine();
  const Index n = annihilator_.rows();
  const auto rescale = [&] {
    for (double* column : columns) Eigen::ArrayXd::Map(column, n) *= annihilator_.inverse_m();
  };
  // C's condition number is near (n / rank(M))^2 / 2, which sets the number of iterations.
  const Index expected_iterations = 10 * n / (n - annihilator_.rank()) * std::ssize(columns);
  rescale();
  std::size_t solved = 0;
  if (prefers_iteration() || expected_iterations < iterations_worth_a_factorisation()) {
    while (solved < columns.size() && !probe_failed_ && iterate(columns[solved])) ++solved;
  }
  if (solved < columns.size()) {
    if (!can_store()) return false;
    if (!has_factor_) factorise();
    apply_in_lanes(columns.subspan(solved), n, [this](const Lanes& x) { solve_by_factor(x); });
  }
  rescale();
  return true;
}

}  // namespace mcsim
