#include "core/projection/sparse_gram.hpp"

#include <Eigen/OrderingMethods>
#include <numeric>

#include "core/kernels/compensated_sum.hpp"
#include "core/projection/sparse_builder.hpp"

namespace mcsim {
namespace {

/// Calls visit(k) for each set of k columns that all meet each other: a mean's, or else a row's.
template <class Visit>
void for_each_clique(const SparseColumns& columns, const Visit& visit) {
  const GroupedProjection& factor = columns.factor();
  for (Index c = 0; c < (factor.empty() ? columns.rows() : factor.rank()); ++c)
    visit(static_cast<double>((factor.empty() ? columns.row(c) : columns.mean(c)).size()));
}

/// G's lower triangle, with its whole diagonal. False once that is past the limit.
bool form_gram(const SparseColumns& columns, Eigen::SparseMatrix<double>& lower) {
  const GroupedProjection& factor = columns.factor();
  // Compensated sums keep a collinear column's pivot near zero, even over millions of rows.
  std::vector<CompensatedSum> sums(columns.count());
  std::vector<int> column_of_sum(columns.count(), -1);
  std::vector<int> column_of_group(factor.rank(), -1);
  std::vector<int> rows;
  std::vector<double> values;
  SparseBuilder builder;
  for (int j = 0; j < columns.count(); ++j) {
    rows.assign(1, j);
    column_of_sum[j] = j;
    sums[j] = {};
    const auto add = [&](SparseColumns::Entries entries, double weight) {
      auto entry = std::ranges::lower_bound(entries, j, {}, &SparseEntry::col);
      for (const double scaled = weight * entry->value; entry != entries.end(); ++entry) {
        if (std::exchange(column_of_sum[entry->col], j) != j) {
          rows.push_back(entry->col);
          sums[entry->col] = {};
        }
        sums[entry->col] += scaled * entry->value;
      }
    };
    for (const SparseEntry& entry : columns.column(j)) {
      add(columns.row(entry.row), 1);
      if (factor.empty()) continue;
      const Index group = factor.group_of(entry.row);
      if (std::exchange(column_of_group[group], j) != j)
        add(columns.mean(group), -factor.total_weight(group));
    }
    std::sort(rows.begin(), rows.end());
    values.clear();
    for (const int row : rows) values.push_back(sums[row].value());
    builder.add_column(rows, values);
    if (static_cast<double>(builder.nonzeros()) > kMostGramEntries) return false;
  }
  builder.write(columns.count(), lower);
  return true;
}

/// Of collinear columns the last is dropped, and users expect that to be the last that they wrote.
/// So the final small terms keep their order. A term is told as a run of columns that share no row.
Index columns_to_reorder(const SparseColumns& columns) {
  std::vector<Index> run_of_row(columns.rows(), -1);
  Index end = columns.count();
  for (Index j = end - 1; j >= 0; --j) {
    const auto entries = columns.column(j);
    if (std::ranges::any_of(entries, [&](auto& entry) { return run_of_row[entry.row] == end; }))
      end = j + 1;
    if (columns.count() - j > kMostInOrder) return end;
    for (const SparseEntry& entry : entries) run_of_row[entry.row] = end;
  }
  return 0;
}

}  // namespace

double SparseGram::analysis_operations(const SparseColumns& columns) {
  constexpr double kPerPair = 3e3;
  constexpr double kPerColumn = 3e4;
  double pairs = 0;
  for_each_clique(columns, [&](double size) { pairs += size * size; });
  return kPerPair * pairs + kPerColumn * static_cast<double>(columns.count());
}

std::optional<GramCost> SparseGram::analyse(const SparseColumns& columns) {
  constexpr double kMostPairs = 1e11;  // some minutes
  double largest = 0;
  double pairs = 0;
  for_each_clique(columns, [&](double size) {
    largest = std::max(largest, size * size / 2);
    pairs += size * size / 2;
  });
  Eigen::SparseMatrix<double> gram;
  if (largest > kMostGramEntries || pairs > kMostPairs || !form_gram(columns, gram))
    return std::nullopt;

  const auto order = static_cast<int>(columns.count());
  positions_.resize(order);
  std::iota(positions_.begin(), positions_.end(), 0);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  if (const Index count = columns_to_reorder(columns); count > 0) {
    const Eigen::SparseMatrix<double> corner = gram.topLeftCorner(count, count);
    Eigen::AMDOrdering<int>()(corner.selfadjointView<Eigen::Lower>(), permutation);
    for (int place = 0; place < count; ++place) positions_[permutation.indices()[place]] = place;
  }
  permutation.indices() = Eigen::VectorXi::Map(positions_.data(), order);
  lower_.resize(order, order);
  lower_.selfadjointView<Eigen::Lower>() =
      gram.selfadjointView<Eigen::Lower>().twistedBy(permutation);
  if (!pattern_.analyse(lower_, kMostFactorValues)) return std::nullopt;
  return GramCost{.values = 2 * static_cast<double>(pattern_.values()),
                  .operations = pattern_.operations()};
}

void SparseGram::factorise(const SparseColumns& /*columns*/, const Eigen::ArrayXd& floors) {
  Eigen::ArrayXd ordered_floors(floors.size());
  ordered_floors(positions_) = floors;
  Eigen::ArrayXd pivots(floors.size());
  factor_.factorise(pattern_, lower_, ordered_floors.data(), pivots.data());
  Eigen::SparseMatrix<double>().swap(lower_);
  pivots_ = pivots(positions_);
  inverse_.compute(factor_);
  inverse_diagonal_.resize(floors.size());
  for (int j = 0; j < floors.size(); ++j) inverse_diagonal_[j] = inverse_.values()[place_of(j, j)];
}

void SparseGram::subtract_solution(const Lanes& moments, Lanes step) const {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  Lanes x = zero_lanes(buffer, pattern_.order());
  for (Index j = 0; j < pattern_.order(); ++j) x.col(positions_[j]) = moments.col(j);
  factor_.solve(x);
  for (Index j = 0; j < pattern_.order(); ++j) step.col(j) -= x.col(positions_[j]);
}

void SparseGram::solve(Eigen::Ref<Eigen::MatrixXd> rows) const {
  thread_local auto& buffer = sys::kept_by_thread<Buffer>();
  for (Index first = 0; first < rows.rows(); first += kLanes) {
    auto some = rows.middleRows(first, std::min(kLanes, rows.rows() - first));
    Lanes x = zero_lanes(buffer, pattern_.order());
    for (Index j = 0; j < some.cols(); ++j) x.col(positions_[j]).head(some.rows()) = some.col(j);
    factor_.solve(x);
    for (Index j = 0; j < some.cols(); ++j) some.col(j) = x.col(positions_[j]).head(some.rows());
  }
}

void SparseGram::subtract_leverages(const SparseColumns& columns, Eigen::ArrayXd& values) const {
  const auto row_of_inverse = [this](int j) {
    return [this, j](int k) { return inverse_.values()[place_of(j, k)]; };
  };
  columns.subtract_leverages(row_of_inverse, values);
}

void SparseGram::write_inverse(Eigen::MatrixXd& inverse) const {
  inverse.setIdentity(pattern_.order(), pattern_.order());
  solve(inverse);
}

bool SparseGram::gather_inverse(std::span<const int> columns, Eigen::MatrixXd& part) const {
  const Index count = std::ssize(columns);
  // If the column that is eliminated first meets all the others, they all meet each other.
  const auto first = std::ranges::min_element(columns, {}, [this](int j) { return positions_[j]; });
  if (std::ranges::any_of(columns, [&](int j) { return place_of(*first, j) < 0; })) return false;
  part.resize(count, count);
  for (Index a = 0; a < count; ++a) {
    for (Index b = 0; b <= a; ++b)
      part(a, b) = part(b, a) = inverse_.values()[place_of(columns[a], columns[b])];
  }
  return true;
}

}  // namespace mcsim
