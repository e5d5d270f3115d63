#include "core/projection/sparse_projection.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>

#include "core/profile.hpp"
#include "core/projection/skipped_columns.hpp"
#include "core/text/names.hpp"

namespace mcsim {
namespace {

// Of the column's squared norm. Normal equations then lose at most four digits to a pivot.
constexpr double kSafePivot = 1e-4;
// The relative error that residuals may keep where they are smallest: a thousandth of the 1e-8 to
// which variances must agree with the dense formulas.
constexpr double kSettled = 1e-11;

/// From below: x = M x implies x_i^2 <= M_ii |x|^2. It is halved to allow for rounding.
double bound_on_least_diagonal(const Lanes& x, Index rows, const Lane& squared_norms) {
  const Lane scale = (squared_norms > 0).select(squared_norms.inverse(), 0);
  double least = 1;
  for (Index i = 0; i < rows; ++i) least = std::min(least, (x.col(i).square() * scale).maxCoeff());
  return least / 2;
}

/// Whether M's entries come sooner from a dense inverse than from solving twice for each row.
bool inverse_pays(const GramCost& sparse, const SparseColumns& columns) {
  const GramCost dense = DenseGram::cost(columns.count());
  const ProblemSize size{.rows = columns.rows(),
                         .sparse_columns = columns.count(),
                         .stores_hadamard = true,
                         .gram = dense};
  return dense.operations < 4 * sparse.values * static_cast<double>(columns.rows()) &&
         working_memory(size) + 8 * sparse.values < kMemoryLimit;
}

}  // namespace

GramRoute& gram_route() {
  static GramRoute route = GramRoute::least_work;
  return route;
}

void SparseProjection::read(GroupedProjection& base, const Eigen::SparseMatrix<double>& columns) {
  const StageTimer timer(Stage::factorise);
  start(base.rows());
  base_ = &base;
  has_coefficients_ = false;
  gram_inverse_.forget();
  columns_.read(base, columns);
}

std::optional<GramCost> SparseProjection::plan() {
  constexpr double kMostWasted = 1.0 / 3;  // on an analysis after which the dense route wins
  const StageTimer timer(Stage::factorise);
  gram_ = &dense_gram_;
  const GramCost dense = DenseGram::cost(columns_.count());
  const bool must_be_sparse = columns_.count() > kMostColumns || gram_route() == GramRoute::sparse;
  if (!must_be_sparse &&
      (gram_route() == GramRoute::dense ||
       SparseGram::analysis_operations(columns_) > kMostWasted * dense.operations))
    return dense;
  std::optional<GramCost> sparse = sparse_gram_.analyse(columns_);
  inverts_for_m_ = !must_be_sparse && sparse && inverse_pays(*sparse, columns_);
  // Where M would take the dense inverse as well, the sparse factor must be a small addition.
  const double worthwhile = dense.operations / (inverts_for_m_ ? 3 : 1);
  if (!must_be_sparse && !(sparse && sparse->operations < worthwhile)) return dense;
  gram_ = &sparse_gram_;
  if (sparse) sparse->inverts_for_m = inverts_for_m_;
  return sparse;
}

void SparseProjection::refuse() const {
  throw InputError(fmt::format(
      "the {} sparse control columns (the factor with the most levels does not count) are so "
      "interlinked that their Cholesky factor is past the limit of {} million entries, or their "
      "cross products past that of {} million. A single fit needs neither for HC0 to HC3, HCAc, "
      "KSS or CR1, if those products number under {} million; otherwise use coarser effects, or "
      "take parts of the data that have few links between them, such as regions",
      count_text(columns_.count()), kMostFactorValues / 1e6, kMostGramEntries / 1e6,
      kMostIteratedEntries / 1e6));
}

double SparseProjection::factorise() {
  const StageTimer timer(Stage::factorise);
  floors_ = kSafePivot * columns_.squared_norms();
  gram_->factorise(columns_, floors_);
  rank_ = base_->rank() + (gram_->pivots() > floors_).count();
  const auto inflations = gram_->inverse_diagonal() * columns_.squared_norms();
  total_inflation_ = inflations.sum();
  return inflations.maxCoeff();
}

void SparseProjection::find_collinear(std::vector<Index>& collinear,
                                      std::vector<Index>& deferred) const {
  std::vector<Index> skipped;
  for (Index j = 0; j < columns_.count(); ++j) {
    if (!is_taken(j)) skipped.push_back(j);
  }
  const auto remove = [this](const Lanes& x) {
    base_->annihilate_lanes(x);
    const Lanes coefficients = remove_columns(moments_of(x), x);
    Lane size = Lane::Zero();
    for (Index j = 0; j < columns_.count(); ++j)
      size += coefficients.col(j).abs() * columns_.levels()[j];
    remove_columns(moments_of(x), x);
    return size;
  };
  sort_skipped_columns(columns_, gram_->pivots(), skipped, remove, collinear, deferred);
}

void SparseProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values = base_->diagonal();
  gram_->subtract_leverages(columns_, values);
  least_diagonal_ = (values > kRoundingPivot).select(values, 1).minCoeff();
}

const Eigen::MatrixXd& SparseProjection::gram_inverse() const {
  return gram_inverse_.get([this](Eigen::MatrixXd& values) { gram_->write_inverse(values); });
}

Lanes SparseProjection::moments_of(const Lanes& x) const {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes moments = zero_lanes(buffer, columns_.count());
  kernels().add_sparse_transposed_times(columns_.by_row().view(rows()), x.data(), moments.data());
  return moments;
}

Lanes SparseProjection::remove_columns(const Lanes& moments, Lanes x) const {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes step = zero_lanes(buffer, columns_.count());
  gram_->subtract_solution(moments, step);
  kernels().add_sparse_times(columns_.by_row().view(rows()), step.data(), x.data());
  base_->annihilate_lanes(x);
  return step;
}

// What is left of the columns in x has the squared norm moments' G^-1 moments, which is at most
// the sum of the variance inflations times the sum of the squared moments, each over its column's.
bool SparseProjection::is_settled(const Lanes& x, const Lanes& moments) const {
  Lane left = Lane::Zero();
  for (Index j = 0; j < columns_.count(); ++j) {
    if (is_taken(j)) left += moments.col(j).square() * (1 / columns_.squared_norms()[j]);
  }
  const Lane whole = squared_norms_of(x);
  const auto holds_for = [&](double least) {
    return (total_inflation_ * left <= kSettled * kSettled * least * whole).all();
  };
  // Bounds on the least M_ii mostly give the same answer without the leverages.
  if (!knows_diagonal()) {
    if (!holds_for(1)) return false;
    if (holds_for(bound_on_least_diagonal(x, rows(), whole))) return true;
    diagonal();
  }
  return holds_for(least_diagonal_);
}

// A second pass removes what rounding in G^-1 left of the first, if that could matter.
void SparseProjection::annihilate_lanes(Lanes x) const {
  base_->annihilate_lanes(x);
  remove_columns(moments_of(x), x);
  if (const Lanes moments = moments_of(x); !is_settled(x, moments)) remove_columns(moments, x);
}

void SparseProjection::remove_columns(Columns x) const {
  std::array<Buffer, 2> buffers;
  Lanes moments = zero_lanes(buffers[0], columns_.count());
  Lanes step = zero_lanes(buffers[1], columns_.count());
  for (Index c = 0; c < std::ssize(x); ++c) {
    for (const auto& [row, col, value] : columns_.by_row().entries())
      moments(c, col) += value * x[c][row];
  }
  gram_->subtract_solution(moments, step);
  for (Index c = 0; c < std::ssize(x); ++c) {
    for (const auto& [row, col, value] : columns_.by_row().entries())
      x[c][row] += value * step(c, col);
  }
  base_->annihilate(x);
}

void SparseProjection::annihilate(Columns columns) const {
  if (!are_better_alone(columns, rows())) return Projection::annihilate(columns);
  base_->annihilate(columns);
  // Here a second pass costs little more than the test of whether it is needed.
  for (int pass = 0; pass < 2; ++pass) remove_columns(columns);
}

PanelView SparseProjection::times_columns(const double* panel) {
  const Index padded = round_up(rows(), kPanel);
  PanelView product(scratch_.reserve(kPanel * padded), kPanel, padded);
  kernels().panel_times_sparse(panel, columns_.by_row().view(rows()), 1, product.data(),
                               product.data());
  product.rightCols(padded - rows()).setZero();
  base_->annihilate_panel(product.data());
  return product;
}

void SparseProjection::compute_coefficients() {
  diagonal();
  if (sparse_gram() != nullptr) {
    // Of the very columns that the sparse factor took.
    const Eigen::ArrayXd floors = (gram_->pivots() > floors_).select(0, floors_ + HUGE_VAL);
    dense_gram_.factorise(columns_, floors);
  }
  const PanelMatrix& inverse = dense_gram_.multiply_out();
  coefficients_.resize(rows(), inverse.padded_cols());
  for (Index p = 0; p < inverse.panels(); ++p) {
    if (!base_->empty()) {
      coefficients_.set_transposed(times_columns(inverse.panel(p)).data(), rows(), p * kPanel);
      continue;
    }
    double* tile = scratch_.reserve(kPanel * kPanel);
    for (Index t = 0; t < coefficients_.panels(); ++t) {
      const Index height = coefficients_.height(t);
      double* const target = coefficients_.panel(t, p * kPanel);
      kernels().panel_times_sparse(inverse.panel(p), columns_.by_row().view(height, t * kPanel), 1,
                                   tile, target);
      kernels().transpose(tile, height, target);
    }
  }
  has_coefficients_ = true;
}

void SparseProjection::write_panel_by_solves(Index p, double* panel) {
  PanelView m(panel, kPanel, (p + 1) * kPanel);
  const Index count = std::min(m.cols(), rows());
  m.setZero();
  for (Index first = p * kPanel; first < count; first += kLanes) {
    Lanes x = zero_lanes(scratch_, rows());
    for (Index i = first; i < std::min(first + kLanes, count); ++i) x(i - first, i) = 1;
    annihilate_lanes(x);
    m.block(first % kPanel, 0, kLanes, count) = x.leftCols(count);
  }
}

void SparseProjection::write_panel(Index p, double* panel) {
  if (sparse_gram() != nullptr && !inverts_for_m_) return write_panel_by_solves(p, panel);
  if (!has_coefficients_) compute_coefficients();
  PanelView m(panel, kPanel, (p + 1) * kPanel);
  if (!base_->empty()) {
    base_->write_panel(p, panel);
    m -= times_columns(coefficients_.panel(p)).leftCols(m.cols());
    return;
  }
  const Index count = std::min(m.cols(), rows());
  kernels().panel_times_sparse(coefficients_.panel(p), columns_.by_row().view(count), -1, panel,
                               coefficients_.panel(std::min(p + 1, coefficients_.panels() - 1)));
  m.rightCols(m.cols() - count).setZero();
  for (Index i = p * kPanel; i < count; ++i) m(i % kPanel, i) += 1;
}

}  // namespace mcsim
