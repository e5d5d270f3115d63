#include "core/fit/instrument_space.hpp"

#include "core/fit/partition.hpp"
#include "core/projection/sparse_builder.hpp"
#include "core/text/names.hpp"

namespace mcsim {

Controls joined_columns(const Controls& first, const Controls& second, Index rows) {
  Controls both;
  SparseBuilder sparse;
  if (first.groups.empty() || second.groups.empty()) {
    both.groups = first.groups.empty() ? second.groups : first.groups;
  } else {
    Partition finer(first.groups);
    Partition coarser(second.groups);
    if (finer.count() < coarser.count()) std::swap(finer, coarser);
    both.groups = finer.numbers();
    if (!coarser.nests(finer.numbers(), finer.count())) {
      for (Index level = 0; level < coarser.count(); ++level) sparse.add_column(coarser[level]);
    }
  }
  sparse.add_columns(first.sparse);
  sparse.add_columns(second.sparse);
  sparse.write(rows, both.sparse);
  both.dense.resize(rows, first.dense.cols() + second.dense.cols());
  if (first.dense.cols() > 0) both.dense.leftCols(first.dense.cols()) = first.dense;
  if (second.dense.cols() > 0) both.dense.rightCols(second.dense.cols()) = second.dense;
  return both;
}

std::vector<Index> other_places(const std::vector<Index>& places, Index count) {
  std::vector<Index> others;
  for (Index j = 0; j < count; ++j) {
    if (!contains(places, j)) others.push_back(j);
  }
  return others;
}

InstrumentSpace::InstrumentSpace(const Sample& given, const Annihilator& controls,
                                 Eigen::MatrixXd exogenous)
    : given_(given), controls_(controls), exogenous_(std::move(exogenous)) {
  const Controls& instruments = given.instruments.value().columns;
  if (exogenous_.cols() == 0) {
    project(n_, joined_columns(given.controls, instruments, controls.rows()));
    return;
  }
  const Controls columns = exogenous_columns();
  m_with_focus_ = std::make_unique<Annihilator>();
  project(*m_with_focus_, columns);
  project(n_, joined_columns(columns, instruments, controls.rows()));
}

Controls InstrumentSpace::exogenous_columns() const {
  Controls focus{{}, {}, exogenous_};
  if (controls_.factor().weighted()) focus.dense.array().colwise() /= controls_.factor().roots();
  return joined_columns(given_.controls, focus, controls_.rows());
}

void InstrumentSpace::project(Annihilator& annihilator, const Controls& columns) const {
  annihilator.set_iteration(controls_.iteration());
  annihilator.reset(columns, controls_.rows(), given_.sampling.weights,
                    !given_.sampling.clusters.empty());
}

Eigen::MatrixXd InstrumentSpace::predicted(Eigen::MatrixXd x) const {
  x = m().times(std::move(x));
  x -= n_.times(x);
  return x;
}

std::optional<Index> InstrumentSpace::identifying_row() const {
  for (const Index i : n_.perfectly_explained()) {
    if (!std::ranges::binary_search(m().perfectly_explained(), i)) return i;
  }
  return std::nullopt;
}

// A dummy for each such row leaves it out, and lets all rows keep their places.
const Annihilator& InstrumentSpace::m_without_lone_rows() const {
  if (!identifying_row()) return m();
  return *m_without_lone_rows_.get([this](std::unique_ptr<Annihilator>& annihilator) {
    Controls columns = exogenous_columns();
    SparseBuilder sparse;
    sparse.add_columns(columns.sparse);
    int level = 0;
    if (!columns.groups.empty()) {
      const Partition groups(columns.groups);
      columns.groups = groups.numbers();
      level = static_cast<int>(groups.count());
    }
    for (const Index i : n_.perfectly_explained()) {
      if (columns.groups.empty()) {
        sparse.add_column(std::array{static_cast<int>(i)});
      } else {
        columns.groups[i] = level++;
      }
    }
    sparse.write(n_.rows(), columns.sparse);
    annihilator = std::make_unique<Annihilator>();
    project(*annihilator, columns);
  });
}

Pieces& InstrumentSpace::pieces_at(const void* clusters) const {
  const std::scoped_lock lock(mutex_);
  return pieces_[clusters];
}

}  // namespace mcsim
