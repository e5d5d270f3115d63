#include "core/projection/annihilator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/kernels/compensated_sum.hpp"
#include "core/kernels/vectors.hpp"
#include "core/projection/sketch.hpp"
#include "system/threads.hpp"

namespace mcsim {
namespace {

constexpr double kRoundingOfZero = 1e-12;  // so far below kZeroLeverageGap that no doubt remains

/// Whether the sparse route's answer stands, or its columns must be orthogonalised in full.
bool is_accurate(const SparseProjection& sparse, double inflation, Index columns) {
  constexpr double kHarmlessInflation = 1e5;   // leverages keep eleven digits
  constexpr double kAffordableWork = 2e10;     // n q^2: some seconds
  constexpr double kLargestTraceError = 1e-8;  // as variances must agree with the dense formulas
  if (inflation <= kHarmlessInflation) return true;
  const auto width = static_cast<double>(columns);
  if (static_cast<double>(sparse.rows()) * width * width <= kAffordableWork) return false;
  // The inflation only bounds the error, so measure it before so much work. An error along a weak
  // direction of the columns shows in full in the trace of M, which should be its rank.
  CompensatedSum trace_error;
  trace_error += static_cast<double>(sparse.rank() - sparse.rows());
  for (const double entry : sparse.diagonal()) trace_error += entry;
  if (std::abs(trace_error.value()) <= kLargestTraceError) return true;
  if (working_memory({.rows = sparse.rows(), .dense_columns = columns}) <= kMemoryLimit)
    return false;
  throw InputError(fmt::format(
      "the {} sparse control columns are so nearly collinear that the leverages would be "
      "inaccurate, and orthogonalising them is past the memory limit of {:.0f} GiB; centre the "
      "variables that are multiplied by a factor, or drop controls that nearly repeat others",
      columns, kMemoryLimit / kGibibyte));
}

/// A proof that needs no leverages, from some M x and their |x|, since |(M x)_i| <= sqrt(m_i) |x|.
bool no_row_is_explained(Columns annihilated, const std::vector<double>& norms, Index rows) {
  const double share = 2 * std::sqrt(kZeroLeverageGap);  // doubled to allow for rounding
  for (Index i = 0; i < rows; ++i) {
    std::size_t c = 0;
    while (c < norms.size() && !(std::abs(annihilated[c][i]) > share * norms[c])) ++c;
    if (c == norms.size()) return false;
  }
  return true;
}

}  // namespace

GramCost Annihilator::predict(const Controls& controls, Index rows) {
  GroupedProjection grouped;
  grouped.reset(controls.groups, rows);
  SparseProjection sparse;
  sparse.read(grouped, controls.sparse);
  const std::optional<GramCost> cost = sparse.plan();
  if (!cost) sparse.refuse();
  return *cost;
}

void Annihilator::reset(const Controls& controls, Index rows, const Eigen::ArrayXd& weights,
                        bool needs_factors) {
  size_ = {.rows = rows,
           .sparse_columns = controls.sparse.cols(),
           .nonzeros = static_cast<double>(controls.sparse.nonZeros())};
  grouped_.reset(controls.groups, rows, weights);
  top_ = &grouped_;
  collinear_.clear();
  leverages_.forget();
  iterative_.reset();
  probed_rows_.forget();
  has_pair_ = grouped_.has_pair();
  std::vector<Index> deferred;
  if (controls.sparse.cols() > 0) {
    sparse_.read(grouped_, controls.sparse);
    choose_route(controls);
    require_within_limits(size_);
    has_pair_ = has_pair_ || sparse_.columns().has_pair();
    if (iterative_) {
      top_ = iterative_.get();
      iterative_->find_collinear(collinear_, deferred);
    } else if (needs_factors || !try_null_space_of_dummies(controls)) {
      deferred = stack_sparse();
    }
  }
  has_sparse_ = top_ == &sparse_;
  if ((!deferred.empty() || controls.dense.cols() > 0) &&
      (needs_factors || !try_null_space_of_dense(controls)))
    stack_dense(controls, deferred);
  std::sort(collinear_.begin(), collinear_.end());
}

void Annihilator::choose_route(const Controls& controls) {
  // Ordering more takes seconds, so then the size of the iteration's core tells the factor's.
  constexpr Index kMostQuicklyOrdered = 100'000;
  // A quicker factor is worth its exact leverages: some seconds, and as long as the rows take.
  constexpr double kSlowFactor = 2e11;
  constexpr double kSlowPerRow = 2e4;
  bool has_failed = false;
  const auto iterates = [&](Index least_core) {
    auto iterative = std::make_unique<IterativeProjection>();
    if (has_failed || !iterative->prepare(sparse_.columns(), controls.sparse, iteration_.threads) ||
        iterative->gram().core_order() < least_core)
      return false;
    ProblemSize size = size_;
    size.gram = iterative->cost();
    require_within_limits(size);
    size.dense_columns = controls.dense.cols();
    if (iteration_.only_for_leverages) Sketch::require_room(size);
    has_failed = !iterative->settle_rank();
    if (has_failed) return false;
    sparse_.drop_plan();
    size_.gram = iterative->cost();
    iterative_ = std::move(iterative);
    return true;
  };
  const bool is_forced = gram_route() == GramRoute::iterative;
  const bool may_be_quicker =
      iteration_.use == Iteration::Use::if_quicker && size_.rows > kMostHadamardRows;
  if (may_be_quicker && size_.sparse_columns > kMostQuicklyOrdered && iterates(kMostColumns))
    return;
  const std::optional<GramCost> cost = is_forced ? std::nullopt : sparse_.plan();
  size_.gram = cost.value_or(GramCost());
  const bool fits = cost && working_memory(size_) <= kMemoryLimit;
  const bool is_slow =
      size_.gram.operations > kSlowFactor + kSlowPerRow * static_cast<double>(size_.rows);
  const bool may_iterate = is_forced || iteration_.use != Iteration::Use::never;
  if ((fits ? may_be_quicker && is_slow : may_iterate) && iterates(0)) return;
  if (has_failed && !fits) throw InputError(iteration_failure());
  if (!cost) sparse_.refuse();
}

NullSpaceProjection::Fallback Annihilator::stacked_projection() const {
  return [this]() -> const Projection& { return in_factors().projection(); };
}

bool Annihilator::try_null_space_of_dummies(const Controls& controls) {
  if (controls.dense.cols() > 0 ||
      !null_space_.reset(sparse_.columns(), size_.gram, stacked_projection()))
    return false;
  for (Index j = 0; j < controls.sparse.cols(); ++j) {
    if (sparse_.columns().column(j).empty()) collinear_.push_back(j);
  }
  take_null_space(controls);
  return true;
}

bool Annihilator::try_null_space_of_dense(const Controls& controls) {
  if (controls.sparse.cols() > 0 ||
      !null_space_.reset(grouped_, controls.dense, stacked_projection()))
    return false;
  size_.dense_columns = controls.dense.cols();
  take_null_space(controls);
  return true;
}

void Annihilator::take_null_space(const Controls& controls) {
  top_ = &null_space_;
  kept_controls_ = controls;
  stacked_twin_.forget();
}

const Annihilator& Annihilator::in_factors() const {
  if (top_ != &null_space_) return *this;
  return *stacked_twin_.get([this](std::unique_ptr<Annihilator>& other) {
    if (!other) other = std::make_unique<Annihilator>();
    other->reset(kept_controls_, rows(), {}, true);
  });
}

std::vector<Index> Annihilator::stack_sparse() {
  std::vector<Index> deferred;
  if (is_accurate(sparse_, sparse_.factorise(), size_.sparse_columns)) {
    if (sparse_.rank() > top_->rank()) top_ = &sparse_;
    sparse_.find_collinear(collinear_, deferred);
  } else {
    deferred.resize(size_.sparse_columns);
    std::iota(deferred.begin(), deferred.end(), 0);
  }
  return deferred;
}

void Annihilator::stack_dense(const Controls& controls, const std::vector<Index>& deferred) {
  const Index extra = std::ssize(deferred);
  const Index count = extra + controls.dense.cols();
  require_within_limits({.rows = top_->rows(), .dense_columns = count});
  size_.dense_columns = count;
  if (extra == 0 && top_ == &grouped_ && dense_.try_short(grouped_, controls.dense)) {
    top_ = &dense_;
    return;
  }
  auto columns = dense_.columns(top_->rows(), count);
  for (Index j = 0; j < extra; ++j) columns.col(j) = controls.sparse.col(deferred[j]);
  if (count > extra) columns.rightCols(count - extra) = controls.dense;
  weigh(columns);
  dense_.reset(*top_);
  if (dense_.rank() > top_->rank()) top_ = &dense_;
  for (const Index j : dense_.collinear()) {
    collinear_.push_back(j < extra ? deferred[j] : controls.sparse.cols() + j - extra);
  }
}

bool Annihilator::only_dummies() const {
  const bool has_dense = top_ == &null_space_ ? size_.dense_columns > 0 : dense() != nullptr;
  if (grouped_.weighted() || has_dense) return false;
  for (Index j = 0; j < size_.sparse_columns; ++j) {
    if (!sparse_.columns().is_dummy(j)) return false;
  }
  return true;
}

void Annihilator::settle_leverages(Leverages& values) const {
  auto& [m, inverse_m, explained, delicate] = values;
  assign(top_->diagonal(), m);
  resize_to_fill(inverse_m, rows());
  explained.clear();
  delicate.clear();
  if (m.minCoeff() >= kDelicateBelow) {
    inverse_m = m.inverse();
    return;
  }
  for (Index i = 0; i < rows(); ++i) {
    // The factor's own m_i does not cancel, but the sparse columns' leverages hold its means.
    const double start = has_sparse_ || top_ == &null_space_ ? 1 : grouped_.diagonal()[i];
    if (m[i] < kDelicateBelow * start && std::abs(m[i]) > kRoundingOfZero) delicate.push_back(i);
  }
  for (Index first = 0; first < std::ssize(delicate); first += kLanes) {
    const auto some = lanes_from(delicate, first);
    const Eigen::MatrixXd exact = columns_of(*top_, some);
    for (Index j = 0; j < exact.cols(); ++j) m[some[j]] = exact.col(j).squaredNorm();
  }
  inverse_m = m.max(kZeroLeverageGap).inverse();
  for (Index i = 0; i < rows(); ++i) {
    if (m[i] > kZeroLeverageGap) continue;
    explained.push_back(i);
    m[i] = inverse_m[i] = 0;
  }
  std::erase_if(delicate, [&values](Index i) { return values.m[i] == 0; });
}

void Annihilator::annihilate(Columns columns) const {
  thread_local auto& norms = sys::kept_by_thread<std::vector<double>>();
  norms.clear();
  if (!knows_leverages()) {
    for (const double* column : columns)
      norms.push_back(Eigen::VectorXd::Map(column, rows()).norm());
  }
  top_->annihilate(columns);
  if (!norms.empty() && no_row_is_explained(columns, norms, rows())) return;
  const std::vector<Index>& explained = perfectly_explained();
  for (double* column : columns) {
    for (const Index i : explained) column[i] = 0;
  }
}

Eigen::MatrixXd Annihilator::times(Eigen::MatrixXd x) const {
  std::vector<double*> pointers;
  for (auto column : x.colwise()) pointers.push_back(column.data());
  annihilate(pointers);
  return x;
}

Eigen::MatrixXd Annihilator::columns(std::span<const Index> numbers) const {
  return columns_of(*this, numbers);
}

}  // namespace mcsim
