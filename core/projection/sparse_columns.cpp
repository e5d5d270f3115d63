#include "core/projection/sparse_columns.hpp"

#include "core/kernels/fresh_memory.hpp"
#include "core/projection/slopes.hpp"

namespace mcsim {

void SparseColumns::read(const GroupedProjection& factor,
                         const Eigen::SparseMatrix<double>& columns) {
  factor_ = &factor;
  if (columns.isCompressed() && (columns.coeffs() == 1).all()) {
    factor.empty() && !factor.weighted() ? read_dummies(columns) : read_entries(columns);
    levels_ = squared_norms_.sqrt();
    return;
  }
  Eigen::SparseMatrix<double> improved = columns;
  const Eigen::ArrayXd levels = orthogonalise_slopes(factor, improved);
  read_entries(improved);
  levels_ = levels.max(squared_norms_.sqrt());
}

void SparseColumns::read_dummies(const Eigen::SparseMatrix<double>& columns) {
  const Index count = columns.cols();
  starts_.assign(columns.outerIndexPtr(), columns.outerIndexPtr() + count + 1);
  resize_to_fill(entries_, starts_.back());
  squared_norms_.resize(count);
  for (int col = 0; col < count; ++col) {
    for (Index e = starts_[col]; e < starts_[col + 1]; ++e)
      entries_[e] = {columns.innerIndexPtr()[e], col, 1};
    squared_norms_[col] = static_cast<double>(starts_[col + 1] - starts_[col]);
  }
  is_dummy_.assign(count, true);
  has_single_ = (squared_norms_ == 1).any();
  has_pair_ = (squared_norms_ == 2).any();
  means_.assign(0, {});
  rows_.assign(factor_->rows(), entries_);
}

void SparseColumns::read_entries(const Eigen::SparseMatrix<double>& columns) {
  struct Tally {
    int col = -1;
    int count = 0;
    int equal_to_first = 0;
    double first = 0;
    double sum = 0;
  };
  using Iterator = Eigen::SparseMatrix<double>::InnerIterator;
  const GroupedProjection& factor = *factor_;
  std::vector<Tally> tallies(factor.rank());
  std::vector<SparseEntry> means;
  reserve_to_fill(means, std::min(columns.nonZeros(), factor.rank() * columns.cols()));
  reserve_to_fill(entries_, columns.nonZeros());
  starts_.assign(1, 0);
  squared_norms_.setZero(columns.cols());
  is_dummy_.assign(columns.cols(), true);
  has_single_ = has_pair_ = false;
  for (int col = 0; col < columns.cols(); ++col) {
    Index nonzeros = 0;
    for (Iterator it(columns, col); !factor.empty() && it; ++it) {
      Tally& tally = tallies[factor.group_of(it.row())];
      if (tally.col != col) tally = {.col = col, .first = it.value()};
      ++tally.count;
      tally.equal_to_first += it.value() == tally.first ? 1 : 0;
      tally.sum += it.value() * factor.root(it.row()) * factor.root(it.row());
    }
    for (Iterator it(columns, col); it; ++it) {
      nonzeros += it.value() != 0 ? 1 : 0;
      if (!factor.empty()) {
        const auto group = static_cast<int>(factor.group_of(it.row()));
        Tally& tally = tallies[group];
        if (tally.equal_to_first == std::ssize(factor.members(group))) continue;
        if (--tally.count == 0) append(means, group, col, tally.sum / factor.total_weight(group));
      }
      const double value = it.value() * factor.root(it.row());
      append(entries_, it.index(), col, value);
      squared_norms_[col] += value * value;
      if (it.value() != 1) is_dummy_[col] = false;
    }
    starts_.push_back(std::ssize(entries_));
    has_single_ = has_single_ || nonzeros == 1;
    has_pair_ = has_pair_ || nonzeros == 2;
  }
  // The rows can then take the memory of the unsorted means.
  means_.assign(factor.rank(), std::exchange(means, {}));
  rows_.assign(factor.rows(), entries_);
}

}  // namespace mcsim
