#include "core/projection/skipped_columns.hpp"

#include "core/limits.hpp"
#include "core/projection/gram_schmidt.hpp"

namespace mcsim {
namespace {

constexpr double kLongSumsPivot = 1e-10;
constexpr double kShareOfRow = 1e-4;
// With a row of a smaller share of a dummy's weight, a true pivot could look like rounding.
constexpr double kLeastWeightShare = 1e-9;

// The rule is that of gram_schmidt.hpp. The dense projection could not apply it, since it does not
// see the coefficients of the sparse columns, and with many of those their rounding adds up.
Eigen::Array<bool, kLanes, 1> are_explained(const SparseColumns& columns,
                                            std::span<const Index> some,
                                            const RemoveColumns& remove) {
  Buffer buffer;
  Lanes x = zero_lanes(buffer, columns.rows());
  Lane size = Lane::Zero();
  for (Index c = 0; c < std::ssize(some); ++c) {
    for (const SparseEntry& entry : columns.column(some[c])) x(c, entry.row) = entry.value;
    size[c] = columns.levels()[some[c]];
  }
  size += remove(x);
  return squared_norms_of(x).sqrt() <= kDataPrecision * size;
}

}  // namespace

void sort_skipped_columns(const SparseColumns& columns, const Eigen::ArrayXd& pivots,
                          std::span<const Index> skipped, const RemoveColumns& remove,
                          std::vector<Index>& collinear, std::vector<Index>& deferred) {
  if (skipped.empty()) return;
  const GroupedProjection& factor = columns.factor();
  const double least_weight = factor.weighted() ? factor.roots().square().minCoeff() : 1;
  std::vector<Index> doubtful;
  for (const Index j : skipped) {
    const double squared_norm = columns.squared_norms()[j];
    const double pivot = std::abs(pivots[j]);
    // Sums over very many groups round by more. But a true pivot is a row's weight or more, spread
    // along a chain of at most all columns.
    const bool rounding =
        (pivot <= kRoundingPivot * squared_norm &&
         least_weight >= kLeastWeightShare * squared_norm) ||
        (pivot <= kLongSumsPivot * squared_norm &&
         pivot * static_cast<double>(columns.count()) <= kShareOfRow * least_weight);
    (squared_norm == 0 || (columns.is_dummy(j) && rounding) ? collinear : doubtful).push_back(j);
  }
  for (Index first = 0; first < std::ssize(doubtful); first += kLanes) {
    const auto some = lanes_from(doubtful, first);
    const auto explained = are_explained(columns, some, remove);
    for (Index c = 0; c < std::ssize(some); ++c)
      (explained[c] ? collinear : deferred).push_back(some[c]);
    require_within_limits({.rows = columns.rows(), .dense_columns = std::ssize(deferred)});
  }
}

}  // namespace mcsim
