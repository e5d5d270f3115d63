#include "core/projection/annihilator.hpp"

#include <algorithm>
#include <numeric>

#include "core/limits.hpp"

namespace mcsim {
namespace {

// m_i = 1 - leverage cancels when it is small; there, |M e_i|^2 gives it to full accuracy.
constexpr double kDelicateBelow = 1e-3;
constexpr double kRoundingOfZero = 1e-12;
// n q^2 up to which ill-conditioned sparse columns are redone by orthogonalisation.
constexpr double kAffordableDenseWork = 2e10;

}  // namespace

void Annihilator::reset(const Controls& controls, Index rows) {
  grouped_.reset(controls.groups, rows);
  top_ = &grouped_;
  collinear_.clear();
  std::vector<Index> deferred;
  if (const Index count = controls.sparse.cols(); count > 0) {
    const double dense_work = static_cast<double>(rows) * static_cast<double>(count * count);
    if (sparse_.reset(grouped_, controls.sparse) || dense_work > kAffordableDenseWork) {
      if (sparse_.rank() > top_->rank()) top_ = &sparse_;
      collinear_ = sparse_.collinear();
      deferred = sparse_.deferred();
    } else {
      deferred.resize(count);
      std::iota(deferred.begin(), deferred.end(), 0);
    }
  }
  if (!deferred.empty() || controls.dense.cols() > 0) stack_dense(controls, deferred);
  has_pair_ = grouped_.has_pair() || (controls.sparse.cols() > 0 && sparse_.has_pair());
  settle_diagonal();
}

void Annihilator::stack_dense(const Controls& controls, const std::vector<Index>& deferred) {
  const Index extra = std::ssize(deferred);
  const Index count = extra + controls.dense.cols();
  require_within_limits({.rows = top_->rows(), .dense_columns = count});
  auto columns = dense_.columns(top_->rows(), count);
  for (Index j = 0; j < extra; ++j) columns.col(j) = controls.sparse.col(deferred[j]);
  if (count > extra) columns.rightCols(count - extra) = controls.dense;
  dense_.reset(*top_);
  if (dense_.rank() > top_->rank()) top_ = &dense_;
  for (const Index j : dense_.collinear()) {
    collinear_.push_back(j < extra ? deferred[j] : controls.sparse.cols() + j - extra);
  }
  std::sort(collinear_.begin(), collinear_.end());
}

void Annihilator::settle_diagonal() {
  m_ = top_->diagonal();
  explained_.clear();
  delicate_.clear();
  for (Index i = 0; i < rows(); ++i) {
    if (m_[i] < kDelicateBelow && std::abs(m_[i]) > kRoundingOfZero) delicate_.push_back(i);
  }
  for (Index first = 0; first < std::ssize(delicate_); first += kLanes) {
    const auto some =
        std::span(delicate_).subspan(first, std::min(kLanes, std::ssize(delicate_) - first));
    const Eigen::MatrixXd exact = columns(some);
    for (Index j = 0; j < exact.cols(); ++j) m_[some[j]] = exact.col(j).squaredNorm();
  }
  inverse_m_ = m_.max(kZeroLeverageGap).inverse();
  for (Index i = 0; i < rows(); ++i) {
    if (m_[i] > kZeroLeverageGap) continue;
    explained_.push_back(i);
    m_[i] = inverse_m_[i] = 0;
  }
  std::erase_if(delicate_, [this](Index i) { return m_[i] == 0; });
}

void Annihilator::annihilate(Columns columns) const {
  top_->annihilate(columns);
  for (double* column : columns) {
    for (const Index i : explained_) column[i] = 0;
  }
}

Eigen::MatrixXd Annihilator::columns(std::span<const Index> numbers) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(rows(), std::ssize(numbers));
  std::vector<double*> pointers;
  for (Index j = 0; j < result.cols(); ++j) {
    result(numbers[j], j) = 1;
    pointers.push_back(result.col(j).data());
  }
  annihilate(pointers);
  annihilate(pointers);
  return result;
}

}  // namespace mcsim
