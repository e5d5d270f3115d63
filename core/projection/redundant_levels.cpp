#include "core/projection/redundant_levels.hpp"

#include "core/projection/sparse_columns.hpp"

#include <numeric>

namespace mcsim {
namespace {

using ColumnEntries = Eigen::SparseMatrix<double>::InnerIterator;

struct DummyRun {
  Index first;
  Index count;
  std::vector<int> levels{};  // by row; -1 where none of its dummies is on
};

/// The longest, in their order.
std::vector<DummyRun> runs_of_dummies(const Eigen::SparseMatrix<double>& columns) {
  constexpr std::size_t kMostRuns = 6;  // each pair takes a pass over the rows
  std::vector<DummyRun> runs;
  std::vector<int> run_of_row(columns.rows(), -1);
  bool is_open = false;
  for (Index j = 0; j < columns.cols(); ++j) {
    bool is_dummy = true;
    for (ColumnEntries entry(columns, j); entry; ++entry) {
      is_dummy = is_dummy && entry.value() == 1;
      is_open = is_open && run_of_row[entry.row()] != std::ssize(runs) - 1;
    }
    if (is_dummy && !is_open) runs.push_back({j, 0});
    is_open = is_dummy;
    if (!is_dummy) continue;
    ++runs.back().count;
    for (ColumnEntries entry(columns, j); entry; ++entry)
      run_of_row[entry.row()] = static_cast<int>(runs.size()) - 1;
  }
  std::stable_sort(runs.begin(), runs.end(), [](auto& a, auto& b) { return a.count > b.count; });
  if (runs.size() > kMostRuns) runs.erase(runs.begin() + kMostRuns, runs.end());
  std::sort(runs.begin(), runs.end(), [](auto& a, auto& b) { return a.first < b.first; });
  for (DummyRun& run : runs) {
    run.levels.assign(columns.rows(), -1);
    for (int level = 0; level < run.count; ++level) {
      for (ColumnEntries entry(columns, run.first + level); entry; ++entry)
        run.levels[entry.row()] = level;
    }
  }
  return runs;
}

/// For each of the run's levels, one that stands for its connected set. It is the count of levels
/// if the set has a row that either side leaves out.
std::vector<int> connected_sets(const DummyRun& run, const std::vector<int>& other, Index levels) {
  const auto outside = static_cast<int>(run.count);
  std::vector<int> parent(run.count + 1);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int level) {
    while (parent[level] != level) level = parent[level] = parent[parent[level]];
    return level;
  };
  std::vector<int> latest(levels, -1);  // the run's level in the last row of each of the other's
  for (std::size_t i = 0; i < other.size(); ++i) {
    const int own = run.levels[i] < 0 ? outside : run.levels[i];
    const int linked = other[i] < 0 ? outside : std::exchange(latest[other[i]], own);
    if (linked < 0 || linked == own) continue;
    const int a = root(own);
    const int b = root(linked);
    parent[std::min(a, b)] = std::max(a, b);
  }
  for (int level = 0; level < outside; ++level) parent[level] = root(level);
  parent.pop_back();
  return parent;
}

/// Users expect the last that they wrote to be dropped. But among many levels nobody reads the
/// names, and the iteration is quickest without the one that has the most rows.
std::vector<Index> one_of_each_set(const DummyRun& run, const std::vector<int>& sets,
                                   const Eigen::SparseMatrix<double>& columns) {
  std::vector<Index> chosen(run.count + 1, -1);
  for (Index j = run.first; j < run.first + run.count; ++j) {
    Index& best = chosen[sets[j - run.first]];
    if (best < 0 || run.count <= kMostInOrder ||
        columns.col(j).nonZeros() >= columns.col(best).nonZeros())
      best = j;
  }
  chosen.pop_back();
  std::erase(chosen, -1);
  return chosen;
}

}  // namespace

std::vector<Index> redundant_levels(const GroupedProjection& factor,
                                    const Eigen::SparseMatrix<double>& columns) {
  const std::vector<DummyRun> runs = runs_of_dummies(columns);
  std::vector<Index> redundant;
  for (const DummyRun& run : runs) {
    std::vector<Index> most;
    const auto pair_with = [&](const std::vector<int>& other, Index levels) {
      std::vector<Index> some = one_of_each_set(run, connected_sets(run, other, levels), columns);
      if (some.size() > most.size()) most.swap(some);
    };
    if (!factor.empty()) pair_with(factor.groups(), factor.rank());
    for (const DummyRun* earlier = runs.data(); earlier < &run; ++earlier)
      pair_with(earlier->levels, earlier->count);
    redundant.insert(redundant.end(), most.begin(), most.end());
  }
  return redundant;
}

}  // namespace mcsim
