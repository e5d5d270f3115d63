#include "core/clusters/cluster_basis.hpp"

#include <fmt/format.h>

namespace mcsim {

ClusterBasis::ClusterBasis(const Annihilator& annihilator, const Partition& clusters)
    : annihilator_(annihilator),
      sparse_(annihilator.sparse()),
      coordinates_(annihilator.factor().rank(), -1) {
  const GroupedProjection& factor = annihilator.factor();
  if (sparse_ != nullptr) choose_solver(factor, clusters);
  if (sparse_ != nullptr && solver_ == nullptr)
    extend_gram_inverse(factor, wide_groups(factor, clusters));
  coordinate_count_ = sparse_count();
  for (Index group = 0; group < factor.rank(); ++group) {
    if (coordinates_[group] < 0 && !clusters.holds(factor.members(group)))
      coordinates_[group] = static_cast<int>(coordinate_count_++);
  }
  if (sparse_ != nullptr) find_nested_columns(factor, clusters);
  count_meetings(factor, clusters);
  if (annihilator.dense() != nullptr) copy_dense_by_row(*annihilator.dense());
}

// In Q's panels, each entry of a row lies in another line of the cache. A cluster's rows may be
// anywhere, so past the cache's size a copy in the order of the rows is far quicker to gather from.
void ClusterBasis::copy_dense_by_row(const DenseProjection& dense) {
  constexpr Index kCachedValues = Index{1} << 18U;  // 2 MB
  constexpr Index kMostValues = Index{1} << 24U;    // 128 MB
  const Index width = dense.width();
  const Index values = annihilator_.rows() * width;
  if (width < 2 || values <= kCachedValues || values > kMostValues) return;
  double* next = dense_by_row_.reserve(values);
  for (Index i = 0; i < annihilator_.rows(); ++i) {
    const double* row = dense.basis().row(i);
    for (Index j = 0; j < width; ++j) *next++ = row[j * kPanel];
  }
}

void ClusterBasis::choose_solver(const GroupedProjection& factor, const Partition& clusters) {
  constexpr double kUsualSteps = 20;  // of Lanczos's method
  if (sparse_->sparse_gram() == nullptr) return;
  for (Index g = 0; g < clusters.count(); ++g) {
    const auto is_apart = [&, first = clusters[g][0]](int i) {
      return factor.empty() ? i != first : factor.group_of(i) != factor.group_of(first);
    };
    if (std::ranges::any_of(clusters[g], is_apart))
      solves_ += std::min(kUsualSteps, static_cast<double>(clusters[g].size()));
  }
  const Index order = sparse_->columns().count();
  if (order > kMostColumns || kLanes * solves_ < static_cast<double>(order) ||
      gram_route() == GramRoute::sparse) {
    solver_ = sparse_->sparse_gram();
  }
}

void ClusterBasis::find_nested_columns(const GroupedProjection& factor, const Partition& clusters) {
  const SparseColumns& columns = sparse_->columns();
  for (Index j = 0; j < columns.count(); ++j) {
    nested_columns_.push_back(std::ranges::all_of(columns.column(j), [&](const SparseEntry& entry) {
      return clusters.numbers()[entry.row] == clusters.numbers()[columns.column(j)[0].row] &&
             (factor.empty() || coordinates_[factor.group_of(entry.row)] < 0);
    }));
  }
}

Index ClusterBasis::sparse_count() const {
  return solver_ != nullptr ? sparse_->columns().count() : gram_inverse().rows();
}

void ClusterBasis::multiply_by_inverse(Eigen::Ref<Eigen::MatrixXd> rows) const {
  if (solver_ != nullptr) return solver_->solve(rows);
  if (rows.size() > 0) rows = rows * gram_inverse();
}

double ClusterBasis::inverse_entries() const {
  return solver_ != nullptr ? solver_->solve_entries() : static_cast<double>(gram_inverse().size());
}

std::string ClusterBasis::obstacle(Index columns) const {
  if (solver_ == nullptr) return "";
  // One column takes about as long as all the lanes would.
  const double work = static_cast<double>(2 * kLanes * columns) * solves_ * inverse_entries();
  if (work <= kMostClusterWork) return "";
  return fmt::format(
      "skipped: the clusters cut across the absorbed factor, and with {} sparse columns leaving "
      "each out takes about {:.0e} operations, past the limit of {:.0e}; use CR1, or cluster by "
      "the factor with the most levels",
      count_text(sparse_count()), work, kMostClusterWork);
}

std::vector<int> ClusterBasis::wide_groups(const GroupedProjection& factor,
                                           const Partition& clusters) const {
  constexpr std::size_t kMostWideGroups = 4000;  // their part of the inverse then takes 128 MB
  double entries = 0;
  for (Index i = 0; i < factor.rows(); ++i)
    entries += static_cast<double>(sparse_->columns().row(i).size());
  // Only a mean that is far longer than a cluster's own entries adds much to its work.
  const double usual = 16 + 4 * entries / static_cast<double>(clusters.count());
  std::vector<int> groups;
  for (int group = 0; group < factor.rank(); ++group) {
    if (static_cast<double>(sparse_->columns().mean(group).size()) > usual &&
        !clusters.holds(factor.members(group))) {
      groups.push_back(group);
    }
  }
  std::stable_sort(groups.begin(), groups.end(), [&](int a, int b) {
    return sparse_->columns().mean(a).size() > sparse_->columns().mean(b).size();
  });
  groups.resize(std::min(groups.size(), kMostWideGroups));
  return groups;
}

void ClusterBasis::extend_gram_inverse(const GroupedProjection& factor,
                                       const std::vector<int>& groups) {
  if (groups.empty()) return;
  const Eigen::MatrixXd& inverse = sparse_->gram_inverse();
  const Index q = inverse.rows();
  const Index added = std::ssize(groups);
  extended_.setIdentity(q + added, q + added);
  extended_.topLeftCorner(q, q) = inverse;
  const auto subtract_times_moments = [&](Index first_row, Index rows) {
    for (Index w = 0; w < added; ++w) {
      const double root = std::sqrt(factor.total_weight(groups[w]));
      for (const auto& entry : sparse_->columns().mean(groups[w])) {
        extended_.col(q + w).segment(first_row, rows) -=
            root * entry.value * extended_.col(entry.col).segment(first_row, rows);
      }
    }
  };
  subtract_times_moments(0, q);
  extended_.bottomLeftCorner(added, q) = extended_.topRightCorner(q, added).transpose();
  subtract_times_moments(q, added);
  for (Index w = 0; w < added; ++w) coordinates_[groups[w]] = static_cast<int>(q + w);
}

void ClusterBasis::count_meetings(const GroupedProjection& factor, const Partition& clusters) {
  const Index sparse_columns = sparse_count();
  if (coordinate_count_ == 0) return;
  for (Index g = 0; g < clusters.count(); ++g) {
    Index met = 0;
    for (const int i : clusters[g]) {
      if (sparse_ != nullptr) met += std::ssize(sparse_->columns().row(i));
      if (factor.empty()) continue;
      const int coordinate = coordinates_[factor.group_of(i)];
      met += coordinate >= 0 ? 1 : 0;
      if (sparse_ != nullptr && (coordinate < 0 || coordinate >= sparse_columns))
        met += std::ssize(sparse_->columns().mean(factor.group_of(i)));
    }
    meetings_ += static_cast<double>(
        std::min({met, coordinate_count_, sparse_columns + std::ssize(clusters[g])}));
  }
}

}  // namespace mcsim
