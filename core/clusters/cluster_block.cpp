#include "core/clusters/cluster_block.hpp"

#include <utility>

namespace mcsim {

// Once for each entry, so a call would cost more than the work.
[[gnu::always_inline]] inline int ClusterBlock::Subset::add(Index number) {
  int& place = places[number];
  if (place >= 0) return place;
  members.push_back(static_cast<int>(number));
  return place = static_cast<int>(members.size()) - 1;
}

void ClusterBlock::Subset::clear() {
  for (const int number : members) places[number] = -1;
  members.clear();
}

ClusterBlock::ClusterBlock(const Fit& fit)
    : ClusterBlock(ClusterBasis::of(fit), Context(fit).clustering().one_way(),
                   &Context(fit).regressors().basis) {}

ClusterBlock::ClusterBlock(const ClusterBasis& basis, const Partition& clusters)
    : ClusterBlock(basis, clusters, nullptr) {}

ClusterBlock::ClusterBlock(const ClusterBasis& basis, const Partition& clusters,
                           const Eigen::MatrixXd* focus_basis)
    : annihilator_(basis.annihilator()),
      basis_(basis),
      clusters_(clusters),
      focus_basis_(focus_basis),
      dense_columns_(focus_columns() +
                     (annihilator_.dense() != nullptr ? annihilator_.dense()->width() : 0)),
      groups_{std::vector<int>(annihilator_.factor().rank(), -1)},
      columns_{std::vector<int>(basis_.sparse_count(), -1)} {}

// A small cluster has too few rows for the processor to see their fetches coming.
void ClusterBlock::prefetch(std::span<const int> rows) const {
  constexpr std::size_t kMostRows = 32;
  if (is_run(rows)) return;  // It does see those.
  for (const int i : rows.first(std::min(rows.size(), kMostRows))) {
    if (focus_basis_ != nullptr) __builtin_prefetch(&(*focus_basis_)(i, 0));
    if (!annihilator_.factor().empty()) __builtin_prefetch(&annihilator_.factor().groups()[i]);
    if (dense_columns_ == focus_columns()) continue;
    const ClusterBasis::DenseRow row = basis_.dense_row(i);
    __builtin_prefetch(row.data());
    __builtin_prefetch(row.data() + (row.size() - 1) * row.innerStride());
  }
}

void ClusterBlock::select(Index cluster) {
  if (cluster + 1 < clusters_.count()) prefetch(clusters_[cluster + 1]);
  const std::span<const int> rows = rows_ = clusters_[cluster];
  groups_.clear();
  columns_.clear();
  directions_.clear();
  entries_.clear();
  group_moments_.clear();
  has_gram_inverse_ = false;
  dense_.reserve(std::ssize(rows) * dense_columns_);
  auto q = dense();
  const Index r = focus_columns();
  for (Index j = 0; j < r; ++j) {
    for (int place = 0; place < q.rows(); ++place) q(place, j) = (*focus_basis_)(rows[place], j);
  }
  for (int place = 0; place < q.rows() && q.cols() > r; ++place)
    q.row(place).tail(q.cols() - r) = basis_.dense_row(rows[place]);
  if (basis_.coordinate_count() == 0 && focus_basis_ != nullptr) return;
  for (int place = 0; place < q.rows(); ++place) {
    if (!annihilator_.factor().empty()) select_group(place, rows[place]);
    if (annihilator_.sparse() == nullptr) continue;
    for (const auto& entry : annihilator_.sparse()->columns().row(rows[place]))
      append(entries_, place, columns_.add(entry.col), entry.value);
  }
}

void ClusterBlock::select_group(int place, int row) {
  const GroupedProjection& factor = annihilator_.factor();
  const Index group = factor.group_of(row);
  // Without weights, the rows of a group share their entry of P.
  if (!factor.weighted() && !directions_.empty() && groups()[directions_.back().col] == group) {
    append(directions_, place, directions_.back().col, directions_.back().value);
    return;
  }
  const int coordinate = basis_.coordinate_of(group);
  if (coordinate >= 0 && coordinate < basis_.sparse_count()) {
    append(entries_, place, columns_.add(coordinate), factor.direction(row));
    return;
  }
  const bool is_new = groups_.places[group] < 0;
  const int local = groups_.add(group);
  append(directions_, place, local, factor.direction(row));
  if (!is_new || annihilator_.sparse() == nullptr) return;
  const double root = std::sqrt(factor.total_weight(group));
  for (const auto& entry : annihilator_.sparse()->columns().mean(group))
    append(group_moments_, local, columns_.add(entry.col), root * entry.value);
}

const Eigen::VectorXd& ClusterBlock::part_of(const double* column) {
  part_.resize(std::ssize(rows_));
  for (Index place = 0; place < part_.size(); ++place) part_[place] = column[rows_[place]];
  return part_;
}

const ClusterBlock::Moments& ClusterBlock::moments(const Vector& v) {
  auto& [of_groups, of_sparse, of_dense] = moments_;
  of_groups.setZero(std::ssize(groups()));
  of_sparse.setZero(std::ssize(sparse_columns()));
  for (const auto& [row, col, value] : directions_) of_groups[col] += value * v[row];
  for (const auto& [row, col, value] : entries_) of_sparse[col] += value * v[row];
  for (const auto& [row, col, value] : group_moments_) of_sparse[col] -= value * of_groups[row];
  of_dense.noalias() = dense().transpose() * v;
  return moments_;
}

void ClusterBlock::find_coefficients() {
  const SparseGram* solver = basis_.solver();
  // In a panel, one cluster after another meets the same columns.
  if (!std::exchange(has_gram_inverse_, true) && sparse_columns() != gathered_) {
    gathered_ = sparse_columns();
    if (solver == nullptr)
      gram_inverse_ = basis_.gram_inverse()(sparse_columns(), sparse_columns());
    must_solve_ = solver != nullptr && !solver->gather_inverse(sparse_columns(), gram_inverse_);
  }
  if (!must_solve_) {
    coefficients_.noalias() = gram_inverse_ * moments_.sparse;
    return;
  }
  Eigen::MatrixXd all = Eigen::MatrixXd::Zero(1, basis_.sparse_count());
  all.reshaped()(sparse_columns()) = moments_.sparse;
  basis_.multiply_by_inverse(all);
  coefficients_ = all.reshaped()(sparse_columns());
}

void ClusterBlock::multiply(const Vector& v, Eigen::VectorXd& image) {
  moments(v);
  auto& [of_groups, of_sparse, of_dense] = moments_;
  for (Index local = 0; local < of_groups.size() && focus_basis_ != nullptr; ++local) {
    if (basis_.coordinate_of(groups()[local]) < 0) of_groups[local] = 0;
  }
  find_coefficients();
  for (const auto& [row, col, value] : group_moments_) of_groups[row] -= value * coefficients_[col];
  image = v;
  for (const auto& [row, col, value] : directions_) image[row] -= value * of_groups[col];
  for (const auto& [row, col, value] : entries_) image[row] -= value * coefficients_[col];
  image.noalias() -= dense() * of_dense;
}

}  // namespace mcsim
