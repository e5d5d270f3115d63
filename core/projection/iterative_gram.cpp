#include "core/projection/iterative_gram.hpp"

namespace mcsim {
namespace {

// Of a column's squared norm. The passes over the rows win back what so small a pivot loses.
constexpr double kIteratedPivot = 1e-6;

/// Each group's place among the wide ones, or -1. Columns with many entries are few, and so fill
/// little however they meet.
std::vector<int> places_of_wide_groups(const SparseColumns& columns, std::vector<int>& wide) {
  constexpr Index kMostRareColumns = 8;
  const Index common = std::max<Index>(64, columns.nonzeros() / 1000);
  const auto is_rare = [&](const SparseEntry& entry) {
    return std::ssize(columns.column(entry.col)) < common;
  };
  std::vector<int> places(columns.factor().rank(), -1);
  for (int group = 0; group < columns.factor().rank(); ++group) {
    const auto mean = columns.mean(group);
    if (std::ssize(mean) <= kMostRareColumns ||
        std::count_if(mean.begin(), mean.end(), is_rare) <= kMostRareColumns)
      continue;
    places[group] = static_cast<int>(wide.size());
    wide.push_back(group);
  }
  return places;
}

bool form_with_wide_groups(const SparseColumns& columns, SlabMatrix& matrix, Crew& crew) {
  const GroupedProjection& factor = columns.factor();
  const auto count = static_cast<int>(columns.count());
  std::vector<int> wide;
  const std::vector<int> places = places_of_wide_groups(columns, wide);
  const auto add_row = [&](Index j, RowSums& sums) {
    const auto add = [&](SparseColumns::Entries entries, double weight) {
      for (const SparseEntry& entry : entries) sums.add(entry.col, weight * entry.value);
    };
    if (j >= count) {
      sums.add(static_cast<int>(j), 1);
      return add(columns.mean(wide[j - count]), std::sqrt(factor.total_weight(wide[j - count])));
    }
    for (const auto& [row, col, value] : columns.column(j)) {
      add(columns.row(row), value);
      if (factor.empty()) continue;
      const Index group = factor.group_of(row);
      if (places[group] >= 0) sums.add(count + places[group], value * factor.direction(row));
      if (places[group] < 0) add(columns.mean(group), -value * factor.root(row));
    }
  };
  return matrix.build(count + std::ssize(wide), kMostIteratedEntries, crew, add_row);
}

}  // namespace

Index& IterativeGram::most_iterations() {
  static Index steps = kMostGradientSteps;
  return steps;
}

bool IterativeGram::prepare(const SparseColumns& columns, const std::vector<Index>& redundant,
                            Crew& crew) {
  columns_ = &columns;
  probed_.clear();
  hidden_nullity_ = 0;
  if (!form_with_wide_groups(columns, whole_, crew)) return false;
  floors_.setConstant(whole_.order(), kIteratedPivot);
  floors_.head(columns.count()) *= columns.squared_norms();
  for (const Index j : redundant) floors_[j] = HUGE_VAL;
  // Then it is a dummy that is left with a pivot of rounding, and that needs no further test.
  is_slope_.assign(order(), false);
  for (Index j = 0; j < columns.count(); ++j) is_slope_[j] = !columns.is_dummy(j);
  system_.reduce(whole_, floors_, is_slope_, crew);
  return true;
}

Eigen::ArrayXd IterativeGram::pivots() const {
  Eigen::ArrayXd values = system_.pivots();
  for (const Index j : probed_) values[j] = std::nan("");
  return values;
}

bool IterativeGram::probe(Index round, Lanes remainders, Crew& crew) const {
  constexpr double kTolerance = 1e-12;
  for (Index j = 0; j < order(); ++j) {
    // A wide group that was skipped stands for a column that should have been.
    const double scale = is_taken(j)             ? 1 / std::sqrt(system_.pivots()[j])
                         : j < columns_->count() ? 0
                                                 : 1;
    for (Index c = 0; c < kLanes; ++c)
      remainders(c, j) = scale * probe_value((round * order() + j) * kLanes + c);
  }
  Buffer buffer;
  const Lanes x = zero_lanes(buffer, order());
  whole_.multiply(remainders, x, crew);
  if (!solve(x, Lane::Constant(kTolerance * std::sqrt(static_cast<double>(order()))), crew))
    return false;
  remainders -= x;
  return true;
}

// In the core, the remainder is the probe's orthogonal projection. Its entries have the variance
// 1/3.
double IterativeGram::nullity_from(const Lanes& remainders) const {
  double sum = 0;
  for (const int j : system_.core_unknowns())
    sum += system_.pivots()[j] * remainders.col(j).square().mean();
  for (Index j = columns_->count(); j < order(); ++j) sum += is_taken(j) ? 0 : 1.0 / 3;
  return 3 * sum;
}

// A column that is skipped without cause does no harm, since it is then deferred to the dense
// route.
std::vector<Index> IterativeGram::columns_to_skip(Lanes remainders) const {
  constexpr double kRoundingSize = 1e-8;   // squared, where a null vector has about 1
  constexpr double kPivotingShare = 1e-4;  // likewise, of the largest
  const Index count = columns_->count();
  for (Index j = 0; j < count; ++j) remainders.col(j) *= std::sqrt(columns_->squared_norms()[j]);
  std::vector<Index> skipped;
  Eigen::ArrayXd sizes(count);
  while (std::ssize(skipped) < kLanes) {
    for (Index j = 0; j < count; ++j) sizes[j] = remainders.col(j).square().sum();
    if (sizes.sum() <= kRoundingSize) break;
    Index last = count - 1;
    for (const double least = kPivotingShare * sizes.maxCoeff(); sizes[last] < least;) --last;
    skipped.push_back(last);
    const Lane direction = remainders.col(last) / std::sqrt(sizes[last]);
    for (Index j = 0; j < count; ++j)
      remainders.col(j) -= (direction * remainders.col(j)).sum() * direction;
  }
  return skipped;
}

bool IterativeGram::find_null_space(Crew& crew) {
  Buffer buffer;
  for (Index round = 0;; ++round) {
    const Lanes remainders = zero_lanes(buffer, order());
    if (!probe(round, remainders, crew)) return false;
    const double nullity = nullity_from(remainders);
    const std::vector<Index> found = columns_to_skip(remainders);
    if (found.empty()) break;
    if (nullity > kMostProbedColumns || std::ssize(probed_) > 2 * kMostProbedColumns) {
      hidden_nullity_ = std::max<Index>(std::lround(nullity), 1);
      break;
    }
    for (const Index j : found) floors_[j] = HUGE_VAL;
    probed_.insert(probed_.end(), found.begin(), found.end());
    system_.reduce(whole_, floors_, is_slope_, crew);
  }
  whole_ = {};
  return true;
}

}  // namespace mcsim
