#include "core/projection/sparse_projection.hpp"

#include <cmath>

#include "core/profile.hpp"

namespace mcsim {
namespace {

// Pivots, relative to the column's squared norm.
constexpr double kSafePivot = 1e-4;       // normal equations then lose at most four digits to it
constexpr double kRoundingPivot = 1e-12;  // one rounding over a safe pivot
// With a row of a smaller share of a dummy's weight, a true pivot could look like rounding.
constexpr double kLeastWeightShare = 1e-9;
// The relative error that residuals may keep where they are smallest: a thousandth of the 1e-8 to
// which variances must agree with the dense formulas.
constexpr double kSettled = 1e-11;

using EntrySpan = std::span<const SparseRows::Entry>;

void add_outer_product(PanelMatrix& lower, EntrySpan entries, double weight) {
  for (std::size_t a = 0; a < entries.size(); ++a) {
    double* row = lower.row(entries[a].col);
    const double scaled = weight * entries[a].value;
    for (const auto& other : entries.first(a + 1)) row[other.col * kPanel] += scaled * other.value;
  }
}

double row_times(const PanelMatrix& matrix, Index i, EntrySpan entries) {
  const double* row = matrix.row(i);
  double sum = 0;
  for (const auto& entry : entries) sum += row[entry.col * kPanel] * entry.value;
  return sum;
}

double quadratic_form(const PanelMatrix& symmetric, EntrySpan entries) {
  double sum = 0;
  for (std::size_t a = 0; a < entries.size(); ++a) {
    const auto& [row, col, value] = entries[a];
    sum += value *
           (2 * row_times(symmetric, col, entries.first(a)) + value * *symmetric.row(col, col));
  }
  return sum;
}

/// From below: x = M x implies x_i^2 <= M_ii |x|^2. It is halved to allow for rounding.
double bound_on_least_diagonal(const Lanes& x, Index rows, const Lane& squared_norms) {
  const Lane scale = (squared_norms > 0).select(squared_norms.inverse(), 0);
  double least = 1;
  for (Index i = 0; i < rows; ++i) least = std::min(least, (x.col(i).square() * scale).maxCoeff());
  return least / 2;
}

}  // namespace

double SparseProjection::reset(GroupedProjection& base,
                               const Eigen::SparseMatrix<double>& columns) {
  const StageTimer timer(Stage::factorise);
  start(base.rows());
  base_ = &base;
  has_coefficients_ = false;
  gram_inverse_.forget();
  read_columns(columns);
  factorise_gram();
  cholesky_.invert_factor(upper_);
  rank_ = base.rank() + cholesky_.rank();
  factored_ = base.empty() && (has_single_ || has_pair_);
  if (!factored_) multiply_by_transpose(upper_, inverse_);
  compute_inverse_diagonal();

  collinear_.clear();
  deferred_.clear();
  total_inflation_ = (inverse_diagonal_.head(columns.cols()) * squared_norms_).sum();
  const double least_weight = base.weighted() ? base.roots().square().minCoeff() : 1;
  double inflation = 0;
  for (Index j = 0; j < columns.cols(); ++j) {
    inflation = std::max(inflation, inverse_diagonal_[j] * squared_norms_[j]);
    if (!cholesky_.skipped(j)) continue;
    const bool rounding = std::abs(cholesky_.pivot(j)) <= kRoundingPivot * squared_norms_[j] &&
                          least_weight >= kLeastWeightShare * squared_norms_[j];
    (squared_norms_[j] == 0 || (binary_[j] && rounding) ? collinear_ : deferred_).push_back(j);
  }
  return inflation;
}

void SparseProjection::read_columns(const Eigen::SparseMatrix<double>& columns) {
  struct Tally {
    int col = -1;
    Index count = 0;
    Index equal_to_first = 0;
    double first = 0;
    double sum = 0;
  };
  using Iterator = Eigen::SparseMatrix<double>::InnerIterator;
  const bool grouped = !base_->empty();
  std::vector<Tally> tallies(base_->rank());
  std::vector<SparseRows::Entry> means;
  entries_.clear();
  squared_norms_.setZero(columns.cols());
  binary_.assign(columns.cols(), true);
  has_single_ = has_pair_ = false;
  for (int col = 0; col < columns.cols(); ++col) {
    Index nonzeros = 0;
    for (Iterator it(columns, col); grouped && it; ++it) {
      Tally& tally = tallies[base_->group_of(it.row())];
      if (tally.col != col) tally = {.col = col, .first = it.value()};
      ++tally.count;
      tally.equal_to_first += it.value() == tally.first ? 1 : 0;
      tally.sum += it.value() * base_->root(it.row()) * base_->root(it.row());
    }
    for (Iterator it(columns, col); it; ++it) {
      nonzeros += it.value() != 0 ? 1 : 0;
      if (grouped) {
        const auto group = static_cast<int>(base_->group_of(it.row()));
        Tally& tally = tallies[group];
        if (tally.equal_to_first == std::ssize(base_->members(group))) continue;
        if (--tally.count == 0)
          means.push_back({group, col, tally.sum / base_->total_weight(group)});
      }
      const double value = it.value() * base_->root(it.row());
      entries_.push_back({it.index(), col, value});
      squared_norms_[col] += value * value;
      if (it.value() != 1) binary_[col] = false;
    }
    has_single_ = has_single_ || nonzeros == 1;
    has_pair_ = has_pair_ || nonzeros == 2;
  }
  rows_.assign(base_->rows(), entries_);
  means_.assign(base_->rank(), means);
}

void SparseProjection::factorise_gram() {
  PanelMatrix& gram = cholesky_.matrix(squared_norms_.size());
  gram.set_zero();
  for (Index i = 0; i < base_->rows(); ++i) add_outer_product(gram, rows_.row(i), 1);
  for (Index group = 0; group < base_->rank(); ++group) {
    add_outer_product(gram, means_.row(group), -base_->total_weight(group));
  }
  const Eigen::ArrayXd floors = kSafePivot * squared_norms_;
  cholesky_.factorise(floors.data());
}

void SparseProjection::compute_inverse_diagonal() {
  inverse_diagonal_.resize(upper_.panels() * kPanel);
  if (!factored_) {
    for (Index j = 0; j < inverse_.rows(); ++j) inverse_diagonal_[j] = *inverse_.row(j, j);
    return;
  }
  for (Index p = 0; p < upper_.panels(); ++p) {
    const Index first = p * kPanel;
    const ConstPanelView part(upper_.panel(p, first), kPanel, upper_.padded_cols() - first);
    PanelColumn squares = PanelColumn::Zero();
    for (const auto& column : part.colwise()) squares += column.square();
    inverse_diagonal_.segment<kPanel>(first) = squares;
  }
}

void SparseProjection::compute_diagonal(Eigen::ArrayXd& values) const {
  values = base_->diagonal();
  if (factored_) {
    subtract_leverages_by_factor(values);
  } else {
    subtract_leverages(values);
  }
  least_diagonal_ = (values > kRoundingPivot).select(values, 1).minCoeff();
}

// The leverage is (s - mean)' G^-1 (s - mean), with G^-1 mean found once per group.
void SparseProjection::subtract_leverages(Eigen::ArrayXd& values) const {
  for (Index i = 0; i < rows(); ++i) values[i] -= quadratic_form(inverse_, rows_.row(i));
  double* image = scratch_.reserve(inverse_.rows());
  const auto dot_image = [image](EntrySpan entries) {
    double sum = 0;
    for (const auto& entry : entries) sum += entry.value * image[entry.col];
    return sum;
  };
  for (Index group = 0; group < base_->rank(); ++group) {
    const EntrySpan mean = means_.row(group);
    for (const auto& entry : mean) image[entry.col] = row_times(inverse_, entry.col, mean);
    const double common = dot_image(mean);
    for (const int i : base_->members(group))
      values[i] += base_->root(i) * (2 * dot_image(rows_.row(i)) - base_->root(i) * common);
  }
}

void SparseProjection::subtract_leverages_by_factor(Eigen::ArrayXd& values) const {
  const Index order = upper_.rows();
  inverse_.resize(order, round_up(order, kPanel));  // here it holds U'
  for (Index p = 0; p < upper_.panels(); ++p) {
    const Index first = p * kPanel;
    inverse_.set_transposed(upper_.panel(p, first), order - first, first, p);
  }
  for (Index p = 0; p < inverse_.panels(); ++p) {
    kernels().subtract_sparse_norms(inverse_.panel(p), (p + 1) * kPanel, rows_.view(rows()),
                                    values.data());
  }
}

const Eigen::MatrixXd& SparseProjection::gram_inverse() const {
  return gram_inverse_.get([this](Eigen::MatrixXd& values) {
    PanelMatrix product;
    if (factored_) multiply_by_transpose(upper_, product);
    const PanelMatrix& inverse = factored_ ? product : inverse_;
    const Index order = upper_.rows();
    values.resize(order, order);
    for (Index p = 0; p < inverse.panels(); ++p) {
      values.middleRows(p * kPanel, inverse.height(p)) =
          ConstPanelView(inverse.panel(p), kPanel, order).topRows(inverse.height(p));
    }
  });
}

void SparseProjection::subtract_solution(const Lanes& moments, Lanes step) const {
  const Index order = upper_.rows();
  if (!factored_) {
    for (Index p = 0; p < inverse_.panels(); ++p) {
      kernels().subtract_panel_times(inverse_.panel(p), order, moments.data(),
                                     &step(0, p * kPanel));
    }
    return;
  }
  thread_local Buffer buffer;
  Lanes half = zero_lanes(buffer, order);
  for (Index first = 0; first < order; first += kPanel) {
    kernels().subtract_panel_transposed_times(upper_.row(first, first), order - first,
                                              moments.col(first).data(), &half(0, first));
  }
  half = -half;
  for (Index first = 0; first < order; first += kPanel) {
    kernels().subtract_panel_times(upper_.row(first, first), order - first, &half(0, first),
                                   &step(0, first));
  }
}

// What is left of the columns in x has the squared norm moments' G^-1 moments, which is at most
// the sum of the variance inflations times the sum of the squared moments, each over its column's.
bool SparseProjection::is_settled(const Lanes& x, const Lanes& moments) const {
  Lane left = Lane::Zero();
  for (Index j = 0; j < squared_norms_.size(); ++j) {
    if (!cholesky_.skipped(j)) left += moments.col(j).square() * (1 / squared_norms_[j]);
  }
  Lane whole = Lane::Zero();
  for (const auto& row : x.colwise()) whole += row.square();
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
  thread_local Buffer moment_buffer;
  thread_local Buffer step_buffer;
  base_->annihilate_lanes(x);
  for (int pass = 0; pass < 2; ++pass) {
    Lanes moments = zero_lanes(moment_buffer, upper_.rows());
    Lanes step = zero_lanes(step_buffer, upper_.rows());
    kernels().add_sparse_transposed_times(rows_.view(rows()), x.data(), moments.data());
    if (pass > 0 && is_settled(x, moments)) return;
    subtract_solution(moments, step);
    kernels().add_sparse_times(rows_.view(rows()), step.data(), x.data());
    base_->annihilate_lanes(x);
  }
}

PanelView SparseProjection::times_columns(const double* panel) {
  const Index padded = round_up(rows(), kPanel);
  PanelView product(scratch_.reserve(kPanel * padded), kPanel, padded);
  kernels().panel_times_sparse(panel, rows_.view(rows()), 1, product.data());
  product.rightCols(padded - rows()).setZero();
  base_->annihilate_panel(product.data());
  return product;
}

void SparseProjection::compute_coefficients() {
  diagonal();  // It would overwrite inverse_ if it came later.
  if (factored_) multiply_by_transpose(upper_, inverse_);
  coefficients_.resize(rows(), inverse_.padded_cols());
  for (Index p = 0; p < inverse_.panels(); ++p) {
    if (!base_->empty()) {
      coefficients_.set_transposed(times_columns(inverse_.panel(p)).data(), rows(), p * kPanel);
      continue;
    }
    double* tile = scratch_.reserve(kPanel * kPanel);
    for (Index t = 0; t < coefficients_.panels(); ++t) {
      const Index height = coefficients_.height(t);
      kernels().panel_times_sparse(inverse_.panel(p), rows_.view(height, t * kPanel), 1, tile);
      kernels().transpose(tile, height, coefficients_.panel(t, p * kPanel));
    }
  }
  has_coefficients_ = true;
}

void SparseProjection::write_panel(Index p, double* panel) {
  if (!has_coefficients_) compute_coefficients();
  PanelView m(panel, kPanel, (p + 1) * kPanel);
  if (!base_->empty()) {
    base_->write_panel(p, panel);
    m -= times_columns(coefficients_.panel(p)).leftCols(m.cols());
    return;
  }
  const Index count = std::min(m.cols(), rows());
  kernels().panel_times_sparse(coefficients_.panel(p), rows_.view(count), -1, panel);
  m.rightCols(m.cols() - count).setZero();
  for (Index i = p * kPanel; i < count; ++i) m(i % kPanel, i) += 1;
}

}  // namespace mcsim
