#include "core/clusters/cluster_moments.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/cancellation.hpp"
#include "core/clusters/cluster_block.hpp"
#include "core/kernels/vectors.hpp"
#include "core/projection/sparse_builder.hpp"

namespace mcsim {
namespace {

using Scattered = Eigen::SparseMatrix<double>;

/// The coordinates that the block meets, in order, each with its place among its sparse moments
/// and then its groups'.
void list_coordinates(const ClusterBlock& block, const ClusterBasis& basis,
                      std::vector<std::pair<int, int>>& places) {
  places.clear();
  int place = 0;
  for (const int column : block.sparse_columns()) {
    if (!basis.is_nested(column)) places.emplace_back(column, place);
    ++place;
  }
  for (const int group : block.groups()) {
    if (basis.coordinate_of(group) >= 0) places.emplace_back(basis.coordinate_of(group), place);
    ++place;
  }
  std::sort(places.begin(), places.end());
}

/// totals += v S', for the columns of S from `first` on.
void add_scattered(const Eigen::Ref<const Eigen::MatrixXd>& v, const Scattered& s, Index first,
                   Eigen::MatrixXd& totals) {
  for (Index g = 0; g < v.cols(); ++g) {
    for (Scattered::InnerIterator it(s, first + g); it; ++it)
      add_multiple(it.value(), v.col(g), totals.col(it.row()));
  }
}

/// S T'. If both are nearly full, as when every cluster meets every year, a dense product is
/// quicker.
Scattered times_transposed(const Scattered& s, const Scattered& t) {
  constexpr Index kStep = 512;
  if (s.size() + t.size() > 2 * (s.nonZeros() + t.nonZeros())) return s * Scattered(t.transpose());
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(s.rows(), t.rows());
  for (Index first = 0; first < s.cols(); first += kStep) {
    const Index count = std::min(kStep, s.cols() - first);
    sum.noalias() += Eigen::MatrixXd(s.middleCols(first, count)) *
                     Eigen::MatrixXd(t.middleCols(first, count)).transpose();
  }
  return sum.sparseView(0, 0);
}

/// tr (W N)^2 for a sparse symmetric N, where W is `metric` in its first rows and I in the rest.
double scattered_norm(const Scattered& n, const Eigen::MatrixXd& metric) {
  const Index q = metric.rows();
  Eigen::MatrixXd corner = Eigen::MatrixXd::Zero(q, q);  // of W N
  double sum = 0;
  for (Index j = 0; j < n.cols(); ++j) {
    for (Scattered::InnerIterator it(n, j); it; ++it) {
      if (it.row() >= q) {
        if (j >= q) sum += it.value() * it.value();
      } else if (j < q) {
        corner.col(j) += it.value() * metric.col(it.row());
      } else {
        for (Scattered::InnerIterator other(n, j); other && other.row() < q; ++other)
          sum += 2 * it.value() * other.value() * metric(other.row(), it.row());
      }
    }
  }
  return sum + corner.cwiseProduct(corner.transpose()).sum();
}

/// The same by solves. Its term for a column j of G is (N W e_j)' W N e_j, in which the coordinates
/// past G's count twice, once for their own columns.
double solved_norm(const Scattered& n, const ClusterBasis& basis) {
  const Index q = basis.sparse_count();
  const Index rest = n.cols() - q;
  std::vector<Index> used;
  for (Index j = 0; j < q; ++j) {
    if (n.col(j).nonZeros() > 0) used.push_back(j);
  }
  double sum = rest > 0 ? n.bottomRightCorner(rest, rest).squaredNorm() : 0;
  Eigen::MatrixXd units;
  Eigen::MatrixXd columns;
  Eigen::MatrixXd images;
  for (Index first = 0; first < std::ssize(used); first += kLanes) {
    CancellableWork::check();
    const auto some = lanes_from(used, first);
    units.setZero(kLanes, q);
    columns.setZero(kLanes, n.cols());
    for (Index c = 0; c < std::ssize(some); ++c) {
      units(c, some[c]) = 1;
      for (Scattered::InnerIterator it(n, some[c]); it; ++it)
        columns(c, it.row()) = it.value() * (it.row() < q ? 1 : 2);
    }
    basis.multiply_by_inverse(units);
    basis.multiply_by_inverse(columns.leftCols(q));
    images.setZero(kLanes, n.cols());
    add_scattered(units, n, 0, images);
    sum += images.cwiseProduct(columns).sum();
  }
  return sum;
}

}  // namespace

std::vector<ClusterMoments> ClusterMoments::of(const Fit& fit, const Eigen::MatrixXd& columns) {
  const Partition& clusters = Context(fit).clustering().one_way();
  const ClusterBasis& basis = ClusterBasis::of(fit);
  ClusterBlock block(fit);
  std::vector<ClusterMoments> all(columns.cols());
  std::vector<SparseBuilder> builders(all.size());
  for (SparseBuilder& builder : builders) builder.reserve(static_cast<Index>(basis.meetings()));
  for (ClusterMoments& one : all) one.dense_.resize(block.dense_columns(), clusters.count());
  std::vector<std::pair<int, int>> places;
  std::vector<int> coordinates;
  std::vector<double> values;
  for (Index g = 0; g < clusters.count(); ++g) {
    block.select(g);
    list_coordinates(block, basis, places);
    for (Index j = 0; j < columns.cols(); ++j) {
      const auto& [groups, sparse, dense] = block.moments(block.part_of(columns.col(j).data()));
      all[j].dense_.col(g) = dense;
      coordinates.clear();
      values.clear();
      for (const auto& [coordinate, place] : places) {
        coordinates.push_back(coordinate);
        values.push_back(place < sparse.size() ? sparse[place] : groups[place - sparse.size()]);
      }
      builders[j].add_column(coordinates, values);
    }
  }
  for (std::size_t j = 0; j < all.size(); ++j) {
    std::exchange(builders[j], {}).write(basis.coordinate_count(), all[j].sparse_);
    all[j].basis_ = &basis;
  }
  return all;
}

std::string ClusterMoments::obstacle(const Fit& fit, Index columns) {
  constexpr double kAllowance = kMemoryLimit / 2;  // the fit itself may take the rest
  const Index dense =
      ClusterBlock(fit).dense_columns() * Context(fit).clustering().one_way().count();
  const double bytes = static_cast<double>(columns) *
                       (8 * static_cast<double>(dense) + 24 * ClusterBasis::of(fit).meetings());
  if (bytes <= kAllowance) return "";
  return fmt::format(
      "skipped: with so many clusters and columns it needs about {:.1f} GiB, past the limit of "
      "{:.0f} GiB; use CR3 or LCOCc",
      bytes / kGibibyte, kAllowance / kGibibyte);
}

Index ClusterMoments::entries_of(Index cluster) const {
  return dense_.rows() + sparse_.outerIndexPtr()[cluster + 1] - sparse_.outerIndexPtr()[cluster];
}

Eigen::MatrixXd ClusterMoments::written(Index first, Index count) const {
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(count, height());
  for (Index g = 0; g < count; ++g) {
    for (Scattered::InnerIterator it(sparse_, first + g); it; ++it) rows(g, it.row()) = it.value();
  }
  rows.rightCols(dense_.rows()) = dense_.middleCols(first, count).transpose();
  return rows;
}

void ClusterMoments::add_totals(const Eigen::Ref<const Eigen::MatrixXd>& v, Index first,
                                Eigen::MatrixXd& totals) const {
  add_scattered(v, sparse_, first, totals);
  totals.rightCols(dense_.rows()).noalias() += v * dense_.middleCols(first, v.cols()).transpose();
}

void ClusterMoments::apply_metric(Eigen::MatrixXd& totals) const {
  basis_->multiply_by_inverse(totals.leftCols(basis_->sparse_count()));
}

double ClusterMoments::paired_metric_entries() const {
  const Index q = basis_->sparse_count();
  if (basis_->solver() == nullptr) {
    double pairs = 0;  // a bound on the entries of N, each of which takes a column of W
    for (Index g = 0; g < clusters(); ++g)
      pairs += std::pow(static_cast<double>(entries_of(g) - dense_.rows()), 2);
    return static_cast<double>(q) * std::min(pairs, metric_entries()) + metric_entries();
  }
  Index used = 0;
  for (Index j = 0; j < q; ++j) used += basis_->is_nested(j) ? 0 : 2;
  return static_cast<double>(used) * metric_entries();
}

void ClusterMoments::multiply(const Eigen::MatrixXd& totals, Index first,
                              Eigen::Ref<Eigen::MatrixXd> image) const {
  image.noalias() = totals.rightCols(dense_.rows()) * dense_.middleCols(first, image.cols());
  for (Index g = 0; g < image.cols(); ++g) {
    for (Scattered::InnerIterator it(sparse_, first + g); it; ++it)
      add_multiple(it.value(), totals.col(it.row()), image.col(g));
  }
}

Eigen::MatrixXd ClusterMoments::overlaps(std::span<const int> own,
                                         const ClusterMoments& other) const {
  const Index step = std::max<Index>((Index{1} << 22U) / height(), 1);  // totals of 32 MB
  Eigen::MatrixXd result(own.size(), clusters());
  Eigen::MatrixXd totals;
  for (Index first = 0; first < result.rows(); first += step) {
    CancellableWork::check();
    totals.setZero(std::min(step, result.rows() - first), height());
    for (Index k = 0; k < totals.rows(); ++k) {
      const int g = own[first + k];
      for (Scattered::InnerIterator it(sparse_, g); it; ++it) totals(k, it.row()) = it.value();
      totals.row(k).tail(dense_.rows()) = dense_.col(g);
    }
    apply_metric(totals);
    other.multiply(totals, 0, result.middleRows(first, totals.rows()));
  }
  return result;
}

void ClusterMoments::leave_out(std::span<const int> some) {
  std::vector<bool> gone(clusters());
  for (const int g : some) {
    gone[g] = true;
    dense_.col(g).setZero();
  }
  sparse_.prune([&](Index /*row*/, Index g, double /*value*/) { return !gone[g]; });
}

double ClusterMoments::paired_norm(const ClusterMoments& other) const {
  const Eigen::MatrixXd dense = dense_ * other.dense_.transpose();
  const double dense_part = (dense + dense.transpose()).squaredNorm();
  if (sparse_.nonZeros() == 0) return dense_part;

  Eigen::MatrixXd mixed = Eigen::MatrixXd::Zero(dense_.rows(), sparse_.rows());
  add_scattered(dense_, other.sparse_, 0, mixed);
  add_scattered(other.dense_, sparse_, 0, mixed);
  Eigen::MatrixXd weighted = mixed;
  apply_metric(weighted);
  const Scattered half = times_transposed(sparse_, other.sparse_);
  const Scattered n = half + Scattered(half.transpose());
  return dense_part + 2 * mixed.cwiseProduct(weighted).sum() +
         (basis_->solver() != nullptr ? solved_norm(n, *basis_)
                                      : scattered_norm(n, basis_->gram_inverse()));
}

}  // namespace mcsim
